// The commands `list` and `describe`.
#include "app/plugins.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/process.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

std::string plugin_text(const loader::Plugin& plugin) {
    const loader::Descriptor& descriptor = plugin.descriptor();
    std::string text =
        fmt::format("{} ({}): {}\n{}\n\n", printable(descriptor.name), kind_word(descriptor.kind),
                    printable(descriptor.summary), printable(plugin.file().string()));
    const char* flag = descriptor.kind == loader::Kind::problem ? "-P" : "-M";
    text += descriptor.parameters.empty() ? "It declares no parameters.\n"
                                          : fmt::format("Parameters ({} KEY=VALUE):\n", flag);
    for (const loader::Parameter& parameter : descriptor.parameters) {
        const std::string absent = parameter.default_text ? "default " + *parameter.default_text
                                   : parameter.required   ? "required"
                                                          : "optional";
        text += fmt::format("  {:<13} {}\n  {:<13} ({}; {})\n", printable(parameter.name),
                            printable(parameter.help), "", printable(parameter.expectation()),
                            printable(absent));
    }
    return text + (descriptor.open_parameters ? "It takes further parameters by any name.\n" : "");
}

std::string plugin_rows(const std::vector<loader::Plugin>& plugins, loader::Kind kind) {
    std::string text;
    for (const loader::Plugin& plugin : plugins) {
        if (plugin.descriptor().kind == kind) {
            text += fmt::format("  {:<21} {}\n", printable(plugin.file().stem().string()),
                                printable(plugin.descriptor().summary));
        }
    }
    return text.empty() ? "  none found; add their folder to PHISD_PLUGIN_PATH\n" : text;
}

int run_list(const Arguments& /*arguments*/) {
    limit_library_threads(1);
    const std::vector<loader::Plugin> plugins =
        loadable_plugins(loader::search_path(), console::notice);
    if (console::json()) {
        Json entries = Json::array();
        for (const loader::Plugin& plugin : plugins) {
            entries.push_back(plugin_json(plugin));
        }
        console::print(dump({{"format_version", json_format_version}, {"plugins", entries}}));
    } else {
        console::print(fmt::format("Problems (--problem):\n{}\nMetrics (--precond):\n{}",
                                   plugin_rows(plugins, loader::Kind::problem),
                                   plugin_rows(plugins, loader::Kind::metric)));
    }
    return 0;
}

int run_describe(const Arguments& arguments) {
    limit_library_threads(1);
    const loader::Plugin plugin(loader::find_plugin(arguments.operand, loader::search_path()));
    Json description{{"format_version", json_format_version}};
    description.update(plugin_json(plugin));
    console::print(console::json() ? dump(description) : plugin_text(plugin));
    return 0;
}

const Registration list_registration({.name = "list",
                                      .summary = "List the problems and metrics that can be found.",
                                      .run = run_list});

const Registration describe_registration({.name = "describe",
                                          .summary = "Show a plugin's parameters.",
                                          .operand = "PLUGIN",
                                          .examples = "  phisd-host describe allen_cahn\n",
                                          .run = run_describe});

}  // namespace
}  // namespace phisd::host
