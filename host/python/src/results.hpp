// The core's results as dictionaries, with the keys of the host's JSON.
#pragma once

#include "bridge.hpp"

#include <phisd/core/landscape.hpp>

namespace phisd::python {

inline nb::dict to_dict(const Counts& counts) {
    nb::dict d;
    d["gradients"] = counts.gradients;
    d["hessian_products"] = counts.hessian_products;
    d["metric_solves"] = counts.metric_solves;
    d["metric_builds"] = counts.metric_builds;
    return d;
}

inline nb::dict to_dict(const Record& record) {
    nb::dict d;
    d["step"] = record.step;
    d["residual"] = record.residual;
    d["step_length"] = record.step_length;
    d["trust_radius"] = record.trust_radius;
    d["lowest_eigenvalue"] = record.lowest_eigenvalue;
    d["counts"] = to_dict(record.counts);
    return d;
}

inline nb::dict to_dict(const Edge& edge) {
    nb::dict d;
    d["from"] = edge.from;
    d["to"] = edge.to;
    d["kind"] = std::string(to_string(edge.kind));
    return d;
}

inline nb::dict to_dict(const Transition& transition) {
    nb::dict d;
    d["saddle"] = transition.saddle;
    d["minima"] = transition.minima;
    d["barriers"] = transition.barriers;
    return d;
}

template <class Item>
nb::list to_list(const std::vector<Item>& items) {
    nb::list list;
    for (const Item& item : items) {
        list.append(to_dict(item));
    }
    return list;
}

/// For a Result or a CriticalPoint.
template <class Point>
void add_point(nb::dict& d, const Point& point, const Traits& traits) {
    d["x"] = to_array(point.x);
    d["index"] = point.index;
    d["zero_modes"] = point.zero_modes;
    d["energy"] = point.energy;
    if (traits.grid) {
        const double volume = traits.grid->cell_volume();
        d["energy_integral"] = point.energy ? nb::cast(*point.energy * volume) : nb::none();
    }
    d["residual"] = point.residual;
    d["eigenvalues"] = to_array(point.eigenvalues);
    d["modes"] = to_array(point.modes.values);
}

inline std::vector<Index> shape_of(const Traits& traits) {
    std::vector<Index> shape{traits.size};
    if (traits.grid) {
        shape.clear();
        for (const Grid::Axis& axis : traits.grid->axes) {
            shape.insert(shape.begin(), axis.points);
        }
    }
    return shape;
}

/// For a Result or a Landscape.
template <class Outcome>
nb::dict summary(const Outcome& outcome, const Traits& traits) {
    nb::dict d;
    d["success"] = outcome.status == Status::converged;
    d["status"] = std::string(to_string(outcome.status));
    // A plugin's words may be in any encoding.
    d["message"] = nb::bytes(outcome.message.c_str()).attr("decode")("utf-8", "replace");
    d["counts"] = to_dict(outcome.counts);
    d["unknowns"] = traits.size;
    d["shape"] = shape_of(traits);
    return d;
}

inline nb::dict to_dict(const Result& result, const Traits& traits) {
    nb::dict d = summary(result, traits);
    add_point(d, result, traits);
    d["eigenvalue_errors"] = to_array(result.eigenvalue_errors);
    d["steps"] = result.steps;
    d["check_counts"] = to_dict(result.check_counts);
    d["history"] = to_list(result.history);
    const Seconds& seconds = result.seconds;
    const double total = seconds.total > 0 ? seconds.total : 1;
    d["seconds"] = seconds.total;
    d["time_shares"] = std::map<std::string, double>{{"problem", seconds.problem / total},
                                                     {"metric", seconds.metric / total},
                                                     {"driver", seconds.driver / total}};
    return d;
}

inline nb::dict to_dict(const Landscape& landscape, const Traits& traits) {
    nb::dict d = summary(landscape, traits);
    nb::list points;
    for (const CriticalPoint& point : landscape.points) {
        nb::dict entry;
        entry["id"] = points.size();
        add_point(entry, point, traits);
        points.append(entry);
    }
    d["index"] = landscape.index;
    d["points"] = points;
    d["edges"] = to_list(landscape.edges);
    d["transitions"] = to_list(landscape.transitions);
    d["searches"] = landscape.searches;
    d["failures"] = landscape.failures;
    d["seconds"] = landscape.seconds;
    return d;
}

}  // namespace phisd::python
