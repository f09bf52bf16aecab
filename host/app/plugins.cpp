#include "app/plugins.hpp"

namespace phisd::host {
namespace {

Json parameter_json(const loader::Parameter& parameter) {
    constexpr std::array types{"integer", "real",     "boolean", "text",
                               "choice",  "integers", "reals",   "path"};
    return {{"name", parameter.name},
            {"type", types.at(static_cast<std::size_t>(parameter.type))},
            {"help", parameter.help},
            {"expects", parameter.expectation()},
            {"default", parameter.default_text ? Json(*parameter.default_text) : Json()},
            {"minimum", parameter.minimum ? Json(*parameter.minimum) : Json()},
            {"maximum", parameter.maximum ? Json(*parameter.maximum) : Json()},
            {"choices", parameter.choices},
            {"required", parameter.required}};
}

}  // namespace

std::vector<loader::Plugin> loadable_plugins(const loader::SearchPath& folders,
                                             const Notice& notice) {
    std::vector<loader::Plugin> plugins;
    for (const auto& file : loader::list_plugins(folders)) {
        try {
            plugins.emplace_back(file);
        } catch (const Error& error) {
            notice(error.what());
        }
    }
    return plugins;
}

const char* kind_word(loader::Kind kind) {
    return kind == loader::Kind::problem ? "problem" : "metric";
}

Json plugin_json(const loader::Plugin& plugin) {
    const loader::Descriptor& descriptor = plugin.descriptor();
    Json parameters = Json::array();
    for (const loader::Parameter& parameter : descriptor.parameters) {
        parameters.push_back(parameter_json(parameter));
    }
    return {{"name", descriptor.name},
            {"kind", kind_word(descriptor.kind)},
            {"summary", descriptor.summary},
            {"file", plugin.file().string()},
            {"abi_version", descriptor.abi_version},
            {"distributed", descriptor.distributed},
            {"open_parameters", descriptor.open_parameters},
            {"parameters", parameters}};
}

}  // namespace phisd::host
