#include "app/transitions.hpp"

#include <fmt/format.h>
#include <phisd/core/rates.hpp>

#include "app/points.hpp"

namespace phisd::host {
namespace {

template <class T>
Json both_sides(const std::optional<T>& first, const std::optional<T>& second) {
    return Json::array({first ? Json(*first) : Json(), second ? Json(*second) : Json()});
}

Json transition_json(const Transition& transition, const Traits& traits) {
    const auto& [saddle, minima, barriers] = transition;
    Json json{{"saddle", saddle}};
    json["minima"] = both_sides(minima[0], minima[1]);
    json["barriers"] = both_sides(barriers[0], barriers[1]);
    if (traits.grid) {
        json["barrier_integrals"] =
            both_sides(shown_energy(barriers[0], traits), shown_energy(barriers[1], traits));
    }
    return json;
}

void add_rates(Json& json, const Rate& rate) {
    json["prefactors"] = both_sides(rate.prefactors[0], rate.prefactors[1]);
    json["rates"] = both_sides(rate.rates[0], rate.rates[1]);
    json["no_rate"] = rate.refusal.empty() ? Json() : Json(rate.refusal);
}

}  // namespace

Option temperature_option() {
    return {"temperature", "T", "Add harmonic rates at this temperature, given as an energy."};
}

void check_temperature(Run& run) {
    const Traits& traits = run.problem().traits();
    if (run.arguments().positive("temperature") && !traits.has_energy) {
        throw BadInput(fmt::format("{} asks for rates, which need an energy, and {} gives none",
                                   run.arguments().values.at("temperature").origin, traits.name));
    }
}

Json transitions_json(Run& run, std::span<const CriticalPoint> points,
                      std::span<const Transition> transitions, const Vector& masses) {
    Json json = Json::array();
    for (const Transition& transition : transitions) {
        json.push_back(transition_json(transition, run.problem().traits()));
    }
    const std::optional<double> temperature = run.arguments().positive("temperature");
    if (!temperature) {
        return json;
    }
    const RateOptions options{*temperature, masses, [&run] { return run.front_end().cancelled(); }};
    std::map<std::string, Index> refusals;
    for (std::size_t i = 0; const Rate& rate : harmonic_rates(run.problem(), run.metric(), points,
                                                              transitions, options)) {
        add_rates(json[i++], rate);
        if (!rate.refusal.empty()) {
            ++refusals[rate.refusal];
        }
    }
    for (const auto& [reason, count] : refusals) {
        run.front_end().notice(
            fmt::format("{} of {} transitions lack a rate: {}", count, transitions.size(), reason));
    }
    return json;
}

}  // namespace phisd::host
