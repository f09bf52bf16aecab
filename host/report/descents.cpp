#include "report/descents.hpp"

#include "report/page.hpp"
#include "report/report.hpp"
#include "report/sampling.hpp"

#include <algorithm>
#include <chrono>
#include <set>

namespace phisd::report {

namespace {

/// Tracing may take this share of the run's time, within these bounds in seconds.
constexpr double tracing_share = 0.1;
constexpr double least_tracing_seconds = 5;
constexpr double most_tracing_seconds = 60;
/// The two descents from a saddle need more gradients than this.
constexpr double least_gradients = 200;
constexpr Index most_traced_saddles = 2000;

/// The numbers that all descents share, and the bounds on the samples of each.
constexpr Index descent_numbers = 240'000;
constexpr Index least_descent_samples = 30;
constexpr Index most_descent_samples = 2000;

/// A side that has reached no minimum may lead where the problem fails, so such saddles are last.
std::vector<Transition> tracing_order(const Landscape& landscape) {
    std::vector<Transition> order = landscape.transitions;
    std::ranges::stable_sort(
        order, {}, [&](const Transition& each) { return landscape.points[each.saddle].energy; });
    std::set<Index> classes;
    std::vector<int> turn(landscape.points.size());
    for (const auto& [saddle, minima, barriers] : order) {
        const bool is_first = classes.insert(landscape.points[saddle].symmetry_class).second;
        turn[saddle] = (minima[0] && minima[1] ? 0 : 2) + (is_first ? 0 : 1);
    }
    std::ranges::stable_sort(order, {}, [&](const Transition& each) { return turn[each.saddle]; });
    return order;
}

/// Why the problem is not to be called at all, if it is not.
std::string reason_not_to_trace(const Landscape& landscape, double seconds) {
    if (landscape.status == Status::interrupted) {
        return "the run was interrupted";
    }
    if (landscape.status == Status::plugin_error || landscape.status == Status::bad_input) {
        return "the problem failed";
    }
    const auto gradients = static_cast<double>(std::max<Index>(landscape.counts.gradients, 1));
    return least_gradients * landscape.seconds / gradients > seconds
               ? "the problem is too slow to evaluate"
               : "";
}

/// At most `most` + 2 samples: both ends, and those that are not too close to the last one kept.
std::vector<std::size_t> spaced_samples(const Vector& arc_lengths, Index most) {
    const double spacing =
        std::ssize(arc_lengths) > most ? arc_lengths.back() / static_cast<double>(most) : 0;
    std::vector<std::size_t> kept{0};
    for (std::size_t i = 1; i < arc_lengths.size(); ++i) {
        if (arc_lengths[i] - arc_lengths[kept.back()] > spacing || i + 1 == arc_lengths.size()) {
            kept.push_back(i);
        }
    }
    return kept;
}

Json descent_json(const Descent& descent, Index most) {
    const std::vector<std::size_t> kept = spaced_samples(descent.arc_lengths, most);
    const auto column = [&](const auto& value_at) {
        Vector values(kept.size());
        std::ranges::transform(kept, values.begin(), value_at);
        const Packed out = pack(values, 2);
        return Json{
            {"low", out.low}, {"high", out.high}, {"width", out.width}, {"base64", out.base64}};
    };
    Json json{{"end", or_null(descent.minimum)},
              {"arcLengths", column([&](std::size_t i) { return descent.arc_lengths[i]; })},
              {"energies", column([&](std::size_t i) { return descent.energies[i]; })}};
    for (std::size_t axis = 0; !descent.images.empty() && axis < descent.images[0].size(); ++axis) {
        json["x"].push_back(column([&](std::size_t i) { return descent.images[i][axis]; }));
    }
    return json;
}

}  // namespace

Descents trace_for_page(Pair& pair, const Landscape& landscape,
                        const std::function<bool()>& cancelled) {
    const bool has_plane = pair.problem->size() <= most_path_unknowns;
    if (pair.problem->traits().non_gradient && !has_plane) {
        return {};  // There is neither a curve nor an energy to draw.
    }
    using Clock = std::chrono::steady_clock;
    const double seconds =
        std::clamp(tracing_share * landscape.seconds, least_tracing_seconds, most_tracing_seconds);
    const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
    Descents descents{.shortfall = reason_not_to_trace(landscape, seconds)};
    std::string& shortfall = descents.shortfall;
    const auto stops = [&] {
        if (cancelled()) {
            shortfall = "the run was interrupted";
        } else if (Clock::now() > deadline) {
            shortfall =
                "tracing is limited to " + std::to_string(std::lround(seconds)) + " seconds";
        }
        return !shortfall.empty();
    };
    const TraceOptions options{has_plane, stops};
    try {
        for (const Transition& transition : tracing_order(landscape)) {
            if (std::ssize(descents.saddles) == most_traced_saddles) {
                shortfall = "a report holds those of no more saddles";
            }
            if (!shortfall.empty() || stops()) {
                break;
            }
            Descents::Saddle traced{transition.saddle};
            traced.sides = trace_descents(pair, landscape.points, transition, options);
            for (Descent& side : traced.sides) {
                if (!options.keep_images) {
                    side.images.clear();
                }
            }
            descents.saddles.push_back(std::move(traced));
        }
        for (Descents::Saddle& traced : descents.saddles) {
            if (shortfall.empty()) {
                traced.ascents = trace_ascents(pair, landscape.points, traced.id, options);
            }
        }
    } catch (const Error& error) {  // The run's results still stand.
        shortfall = shortfall.empty() ? std::string("of an error: ") + error.what() : shortfall;
    }
    return descents;
}

Vector states_on(const Descents& descents) {
    Vector states;
    const auto add = [&](const Descent& descent) {
        for (const Vector& x : descent.images) {
            if (descent.minimum) {
                states.insert(states.end(), x.begin(), x.end());
            }
        }
    };
    for (const Descents::Saddle& saddle : descents.saddles) {
        std::ranges::for_each(saddle.sides, add);
        std::ranges::for_each(saddle.ascents, add);
    }
    return states;
}

Json descents_json(const Descents& descents) {
    Index columns = 1;
    for (const auto& [id, sides, ascents] : descents.saddles) {
        columns += (2 + std::ssize(ascents)) * (sides[0].images.empty() ? 2 : 4);
    }
    const Index most =
        std::clamp(descent_numbers / columns, least_descent_samples, most_descent_samples);
    Json saddles = Json::array();
    for (const auto& [id, sides, ascents] : descents.saddles) {
        Json entry{{"saddle", id},
                   {"sides", {descent_json(sides[0], most), descent_json(sides[1], most)}},
                   {"ascents", Json::array()}};
        for (const Descent& ascent : ascents) {
            entry["ascents"].push_back(descent_json(ascent, most));
        }
        saddles.push_back(std::move(entry));
    }
    return {{"saddles", std::move(saddles)}, {"shortfall", descents.shortfall}};
}

}  // namespace phisd::report
