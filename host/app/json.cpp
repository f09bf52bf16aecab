#include "app/json.hpp"

#include <fmt/format.h>

#include "app/run.hpp"
#include "app/states.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

std::string json_key(std::string option) {
    std::replace(option.begin(), option.end(), '-', '_');
    return option;
}

/// A number if the text is one, and else the text.
Json number_or_text(const std::string& text) {
    if (Json exact = Json::parse(text, nullptr, false); exact.is_number()) {
        return exact;
    }
    const auto number = parse_finite(text);
    return number ? Json(*number) : Json(text);
}

/// Sets `name` to the plugin under `key`, and `name`_parameters to its parameters with defaults.
void add_plugin(Json& json, const std::string& name, const Run& run, const std::string& key) {
    if (run.plugin(key) == nullptr) {
        json[name] = nullptr;
        return;
    }
    const loader::Plugin& plugin = *run.plugin(key);
    const loader::Settings given = run.arguments().parameters(key);
    loader::Settings settings = plugin.complete(given);
    for (const auto& [parameter, text] :
         key == "problem" ? run.problem_defaults() : loader::Settings()) {
        if (settings.contains(parameter) && !given.contains(parameter)) {
            settings[parameter] = text;
        }
    }
    Json parameters = settings;
    for (const loader::Parameter& parameter : plugin.descriptor().parameters) {
        using enum loader::Type;
        const loader::Type type = parameter.type;
        if (settings.contains(parameter.name) && type != text && type != choice && type != path) {
            parameters[parameter.name] = number_or_text(settings.at(parameter.name));
        }
    }
    json[name] = run.arguments().values.at(key).text;
    json[name + "_parameters"] = parameters;
}

Json stage_json(const Run& run, const std::string& stage) {
    Json json;
    add_plugin(json, "precond", run, stage + ".precond");
    for (const auto& [key, text] : run.arguments().parameters(stage)) {
        if (!key.starts_with("precond")) {
            json[json_key(key)] = number_or_text(text);
        }
    }
    return json;
}

void add_search_options(Json& json, const SearchOptions& options) {
    constexpr std::array refresh_words{"never", "always", "auto"};
    json["tol"] = options.tolerance;
    json["max_iter"] = options.step_limit();
    json["refresh"] = refresh_words.at(static_cast<std::size_t>(options.refresh_rule()));
    json["seed"] = options.seed;
    if (options.method == Method::classic) {
        json["tau"] = options.tau;
        json["sweeps"] = options.sweeps;
    }
}

}  // namespace

std::string dump(const Json& json) {
    return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json status_json(Status status, const std::string& message) {
    return {{"format_version", json_format_version},
            {"phisd_version", PHISD_VERSION},
            {"status", to_string(status)},
            {"message", message}};
}

std::string failure_json(Status status, const std::string& message) {
    return dump(status_json(status, message));
}

Json counts_json(const Counts& counts) {
    return {{"gradients", counts.gradients},
            {"hessian_products", counts.hessian_products},
            {"metric_solves", counts.metric_solves},
            {"metric_builds", counts.metric_builds}};
}

void add_energy(Json& json, const std::optional<double>& energy, const Traits& traits) {
    json["energy"] = energy ? Json(*energy) : Json();
    if (traits.grid) {
        json["energy_integral"] = energy ? Json(*energy * traits.grid->cell_volume()) : Json();
    }
}

Vector shown_eigenvalues(Vector eigenvalues, const Traits& traits) {
    for (double& value : eigenvalues) {
        value = traits.non_gradient ? 0 - value : value;
    }
    return eigenvalues;
}

void add_eigenvalues(Json& json, const Vector& eigenvalues, const Vector& imaginary_parts,
                     const Traits& traits) {
    json["eigenvalues"] = shown_eigenvalues(eigenvalues, traits);
    if (traits.non_gradient) {
        json["imaginary_parts"] = imaginary_parts;
    }
}

void add_layout(Json& json, const Traits& traits) {
    if (traits.non_gradient) {
        json["non_gradient"] = true;
    }
    json["unknowns"] = traits.partition.total;
    json["shape"] = state_shape(traits);
    if (traits.has_atoms) {
        json["free_atoms"] = traits.partition.total / 3;
    }
    if (traits.grid) {
        for (auto axis = traits.grid->axes.rbegin(); axis != traits.grid->axes.rend(); ++axis) {
            json["axes"].push_back(
                {{"points", axis->points}, {"origin", axis->origin}, {"spacing", axis->spacing}});
        }
    }
    if (traits.grid && !traits.grid->is_plain()) {
        json["components"] = traits.grid->names.empty() ? Json() : Json(traits.grid->names);
        json["masked"] = has_domain(traits);
    }
}

void add_multipliers(Json& json, const Vector& multipliers, const Traits& traits) {
    if (traits.geometry && traits.geometry->has_multipliers()) {
        const bool listed =
            !multipliers.empty() && std::ssize(multipliers) <= most_unknowns_in_json;
        json["multipliers"] = listed ? Json(multipliers) : Json();
    }
}

Json settings_json(const Run& run) {
    const Arguments settings = run.settings();
    Json json{{"command", settings.command}};
    add_plugin(json, "problem", run, "problem");
    add_plugin(json, "precond", run, "precond");
    for (const Option& option : run.kind().options) {
        const std::string key = json_key(option.name);
        if (const auto text = settings.text(option.name); text && !json.contains(key)) {
            json[key] = option.value.empty()  ? Json(settings.flag(option.name))
                        : option.name == "x0" ? Json(*text)
                                              : number_or_text(*text);
        }
    }
    if (run.kind().searches) {
        add_search_options(json, run.options());
    }
    json["threads"] = run.threads();
    for (const std::string& stage : settings.stages()) {
        json["stages"].push_back(stage_json(run, stage));
    }
    return json;
}

}  // namespace phisd::host
