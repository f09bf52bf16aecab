// A run's outcome as a dictionary: its JSON result, with arrays for what the host writes to files.
#pragma once

#include "bridge.hpp"

#include "app/landscape.hpp"
#include "app/search.hpp"
#include "app/starts.hpp"
#include "app/states.hpp"

namespace phisd::python {

/// A plugin's words may be in any encoding.
inline nb::object to_text(const std::string& text) {
    return nb::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

/// Unlike a dump, this keeps numbers that are not finite.
inline nb::object to_object(const host::Json& json) {
    if (json.is_object()) {
        nb::dict fields;
        for (const auto& [key, value] : json.items()) {
            fields[to_text(key)] = to_object(value);
        }
        return fields;
    }
    if (json.is_array()) {
        nb::list items;
        for (const host::Json& item : json) {
            items.append(to_object(item));
        }
        return items;
    }
    return json.is_string()            ? to_text(json.get<std::string>())
           : json.is_boolean()         ? nb::cast(json.get<bool>())
           : json.is_number_unsigned() ? nb::cast(json.get<std::uint64_t>())
           : json.is_number_integer()  ? nb::cast(json.get<std::int64_t>())
           : json.is_number()          ? nb::cast(json.get<double>())
                                       : nb::none();
}

inline nb::dict to_dict(const Record& record) {
    nb::dict d;
    d["step"] = record.step;
    d["residual"] = record.residual;
    d["step_length"] = record.step_length;
    d["trust_radius"] = record.trust_radius;
    d["lowest_eigenvalue"] = record.lowest_eigenvalue;
    d["counts"] = to_object(host::counts_json(record.counts));
    return d;
}

/// For a Result or a CriticalPoint.
template <class Point>
void add_arrays(nb::handle fields, const Point& point) {
    fields["x"] = to_array(point.x);
    fields["eigenvalues"] = to_array(nb::cast<Vector>(fields["eigenvalues"]));
    fields["modes"] = to_array(point.modes.values);
}

inline nb::object to_object(const host::SearchOutcome& outcome) {
    nb::object fields = to_object(outcome.json);
    add_arrays(fields, outcome.result);
    fields["eigenvalue_errors"] = to_array(outcome.result.eigenvalue_errors);
    const Vector& descent = outcome.result.descent_direction;
    fields["descent_direction"] = descent.empty() ? nb::none() : to_array(descent);
    if (!outcome.result.multipliers.empty()) {
        fields["multipliers"] = to_array(outcome.result.multipliers);
    }
    if (!outcome.result.squared_frequencies.empty()) {
        fields["normal_modes"] = to_array(outcome.result.normal_modes.values);
    }
    nb::list history;
    for (const Record& record : outcome.result.history) {
        history.append(to_dict(record));
    }
    fields["history"] = history;
    return fields;
}

inline nb::object to_object(const host::LandscapeOutcome& outcome) {
    nb::object fields = to_object(outcome.json);
    const nb::object points = fields["points"];
    for (std::size_t id = 0; const CriticalPoint& point : outcome.landscape.points) {
        add_arrays(nb::object(points[id++]), point);
    }
    return fields;
}

inline nb::object to_object(const host::StartsOutcome& outcome) {
    nb::object fields = to_object(outcome.json);
    const nb::object points = fields["points"];
    for (std::size_t id = 0; const Survey::End& end : outcome.survey.ends) {
        add_arrays(nb::object(points[id++]), end.point);
    }
    return fields;
}

}  // namespace phisd::python
