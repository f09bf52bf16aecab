// What the pages of all commands share.
#pragma once

#include "report/view.hpp"

#include <nlohmann/json.hpp>

namespace phisd::report {

/// Up to this many unknowns are also printed in full.
inline constexpr Index most_printed_unknowns = 12;

template <class T>
Json or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

/// A `Result` or a `CriticalPoint`.
template <class Point>
Json facts_of(const Point& point, std::optional<Index> index, Status status) {
    Json facts{{"index", or_null(index)},       {"undecided", status == Status::degenerate},
               {"zeroModes", point.zero_modes}, {"energy", or_null(point.energy)},
               {"residual", point.residual},    {"eigenvalues", point.eigenvalues}};
    // Those of the right-hand side's Jacobian, as in the JSON result.
    if (!point.imaginary_parts.empty()) {
        facts["imaginary"] = point.imaginary_parts;
        for (Json& value : facts["eigenvalues"]) {
            value = 0 - value.template get<double>();
        }
    }
    if (std::ssize(point.x) <= most_printed_unknowns) {
        facts["x"] = point.x;
    }
    return facts;
}

/// The view, and what the page takes from the text of the run's JSON result.
Json page_data(const char* kind, Problem& problem, std::span<const Subject> subjects, In path,
               std::string_view json);

/// The whole page, with that data in it but for the folders of any absolute path.
std::string page_with(const Json& data);

}  // namespace phisd::report
