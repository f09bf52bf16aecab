// The commands `list`, `describe` and `check`.
#pragma once

#include "front_end.hpp"

#include "app/check.hpp"
#include "app/plugins.hpp"

namespace phisd::python {

/// Returns what `command` makes of the request, and of a function for its notices.
template <class Command>
nb::object ask_about_plugins(nb::handle spec, const nb::bytes& plugin, const Command& command) {
    host::Request request{arguments_of(spec), field<std::string>(spec, "bundled")};
    request.arguments.operand = to_string(plugin);
    PythonFrontEnd front_end(spec, nb::none());
    const host::Notice notice = [&](const std::string& text) { front_end.notice(text); };
    return to_object(front_end.bridge().run([&] { return command(request, notice); }));
}

inline nb::object list_plugins(nb::handle spec) {
    return ask_about_plugins(spec, nb::bytes(""), [](const auto& request, const auto& notice) {
        host::Json entries = host::Json::array();
        for (const loader::Plugin& plugin :
             host::loadable_plugins(loader::search_path(request.bundled_plugins), notice)) {
            entries.push_back(host::plugin_json(plugin));
        }
        return entries;
    });
}

inline nb::object describe_plugin(nb::handle spec, const nb::bytes& plugin) {
    return ask_about_plugins(spec, plugin, [](const auto& request, const auto& /*notice*/) {
        return host::plugin_json(loader::Plugin(loader::find_plugin(
            request.arguments.operand, loader::search_path(request.bundled_plugins))));
    });
}

inline nb::object check_plugin(nb::handle spec, const nb::bytes& plugin) {
    return ask_about_plugins(spec, plugin, host::run_check);
}

}  // namespace phisd::python
