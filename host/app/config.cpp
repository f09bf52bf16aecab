#include "app/config.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/core/status.hpp>

#include <algorithm>

#include "files/ini.hpp"
#include "files/input.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

constexpr int config_version = 1;

/// Option names are taken in either case, with or without dashes in front, and with _ for -.
std::string option_key(std::string_view name) {
    std::string key = lower_case(name.substr(name.starts_with("--") ? 2 : 0));
    std::replace(key.begin(), key.end(), '_', '-');
    return key;
}

/// The stage that a key or section lies in, such as "stage.2"; empty if none.
std::string stage_of(const std::string& key) {
    constexpr std::string_view prefix = "stage.";
    const std::size_t end = key.find_first_not_of("0123456789", prefix.size());
    const bool numbered =
        key.starts_with(prefix) && key.size() > prefix.size() && end != prefix.size();
    return numbered ? key.substr(0, end) : "";
}

std::string section_key(std::string_view name, const std::string& place) {
    std::string key = lower_case(name);
    std::replace(key.begin(), key.end(), ' ', '.');
    const std::string stage = stage_of(key);
    if (key == "problem" || key == "precond" ||
        (!stage.empty() && (key == stage || key == stage + ".precond"))) {
        return key;
    }
    throw BadInput(fmt::format(
        "{}: unknown section [{}]; options stand before the first section, and the sections are "
        "[problem], [precond], [stage.N] and [stage.N.precond]",
        place, excerpt(name)));
}

void check_stage_key(const std::string& key, const std::string& origin) {
    const std::vector<std::string> known{"precond",        "eta",           "refresh",
                                         "until-residual", "until-plateau", "plateau-after",
                                         "plateau-window"};
    if (std::find(known.begin(), known.end(), key) == known.end()) {
        throw BadInput(fmt::format("{} is no setting of a stage; those are {}", origin,
                                   fmt::join(known, ", ")));
    }
}

std::string entry_key(const std::string& section, const IniEntry& entry,
                      const std::string& origin) {
    if (section.empty()) {
        std::string key = option_key(entry.key);
        if (key.find('.') != std::string::npos) {
            throw BadInput(origin + " is no option; parameters go under [problem] or [precond]");
        }
        if (key == "config" || key == "help" || key == "version") {
            throw BadInput(origin + " can only be given as a flag");
        }
        return key;
    }
    if (section == stage_of(section)) {
        check_stage_key(option_key(entry.key), origin);
        return section + '.' + option_key(entry.key);
    }
    return section + '.' + entry.key;
}

void check_stage_numbers(const Arguments& arguments) {
    const std::vector<std::string> stages = arguments.stages();
    for (const auto& [key, argument] : arguments.values) {
        if (key == stage_of(key) && std::find(stages.begin(), stages.end(), key) == stages.end()) {
            throw BadInput(fmt::format("{}: stages count from 1, and [stage.{}] is missing",
                                       argument.origin, stages.size() + 1));
        }
    }
}

void check_config_version(const Arguments& arguments) {
    if (arguments.integer("format-version", 1).value_or(1) > config_version) {
        arguments.refuse("format-version",
                         fmt::format("at most {} for this version of phisd", config_version));
    }
}

/// A metric named by a flag replaces the file's metrics, whose parameters then mean nothing.
void drop_other_metrics(Arguments& file, const std::string& chosen) {
    const auto differs = [&](const std::string& name) {
        return std::filesystem::path(name).stem() != std::filesystem::path(chosen).stem();
    };
    const std::string common = file.text("precond").value_or(chosen);
    for (const std::string& stage : file.stages()) {
        if (differs(file.text(stage + ".precond").value_or(common))) {
            file.erase_parameters(stage + ".precond");
            file.values.erase(stage + ".precond");
        }
    }
    if (differs(common)) {
        file.erase_parameters("precond");
    }
}

}  // namespace

Arguments read_config(const std::filesystem::path& file) {
    Arguments arguments;
    for (const IniSection& section : parse_ini(read_file(file), file.string())) {
        std::string prefix;
        if (section.line > 0) {
            const std::string place = line_of(file.string(), section.line);
            prefix = section_key(section.name, place);
            if (const std::string stage = stage_of(prefix); !stage.empty()) {
                arguments.values.try_emplace(stage, Argument{"", place});
            }
        }
        for (const IniEntry& entry : section.entries) {
            const std::string origin =
                line_of(file.string(), entry.line) + ": " + excerpt(entry.key);
            const auto [earlier, is_new] =
                arguments.values.try_emplace(entry_key(prefix, entry, origin),
                                             Argument{entry.value, origin, file.parent_path()});
            if (!is_new && earlier->second.text != entry.value) {
                throw BadInput(fmt::format("{} is set twice; keep this or {}", origin,
                                           earlier->second.origin));
            }
            check_config_version(arguments);
        }
    }
    check_stage_numbers(arguments);
    arguments.command = lower_case(arguments.text("command").value_or(""));
    arguments.values.erase("command");
    arguments.values.erase("format-version");
    return arguments;
}

void merge_config(Arguments& arguments) {
    if (const auto path = arguments.path("config")) {
        Arguments file = read_config(*path);
        if (const auto chosen = arguments.text("precond")) {
            drop_other_metrics(file, *chosen);
        }
        arguments.values.merge(file.values);
        arguments.command = arguments.command.empty() ? file.command : arguments.command;
    }
}

std::string format_config(const Arguments& arguments) {
    std::string text =
        fmt::format("format-version = {}\ncommand = {}\n", config_version, arguments.command);
    const auto add_options = [&](const std::map<std::string, std::string>& entries) {
        for (const auto& [key, value] : entries) {
            text += key.find('.') == std::string::npos ? format_ini_entry(key, value) : "";
        }
    };
    const auto add_parameters = [&](const std::string& section) {
        const auto entries = arguments.parameters(section);
        text += entries.empty() ? "" : fmt::format("\n[{}]\n", section);
        for (const auto& [key, value] : entries) {
            text += format_ini_entry(key, value);
        }
    };
    for (const auto& [key, argument] : arguments.values) {
        add_options({{key, argument.text}});
    }
    add_parameters("problem");
    add_parameters("precond");
    for (const std::string& stage : arguments.stages()) {
        text += fmt::format("\n[{}]\n", stage);
        add_options(arguments.parameters(stage));
        add_parameters(stage + ".precond");
    }
    return text;
}

}  // namespace phisd::host
