#include "cli/point_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/points.hpp"

namespace phisd::host {
namespace {

constexpr Index most_coordinates_shown = 4;

}  // namespace

std::string point_heading(const Traits& traits) {
    return fmt::format("{:>6} {:>11} {:>17} {:>10}{}", "index", "zero modes",
                       traits.grid ? "energy integral" : "energy", "residual",
                       traits.size <= most_coordinates_shown ? "  x" : "");
}

std::string point_row(const CriticalPoint& point, bool unresolved, const Traits& traits) {
    const auto energy = shown_energy(point.energy, traits);
    std::string row = fmt::format("{:>6} {:>11} {:>17} {:>10.1e}", point.index, point.zero_modes,
                                  energy ? fmt::format("{:.10g}", *energy) : "-", point.residual);
    if (traits.size <= most_coordinates_shown) {
        row += fmt::format("  {:.7g}", fmt::join(point.x, ", "));
    }
    return row + (point.degenerate ? "  degenerate" : "") + (unresolved ? "  unresolved" : "");
}

std::string list_counts(const std::map<std::string, Index>& counts) {
    std::string text;
    for (const auto& [name, count] : counts) {
        text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, name);
    }
    return text;
}

std::string rows_left_out(Index count) {
    return count <= most_rows_shown
               ? ""
               : fmt::format("  and {} more; --json and --out have all\n", count - most_rows_shown);
}

}  // namespace phisd::host
