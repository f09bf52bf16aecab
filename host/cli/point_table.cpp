#include "cli/point_table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "app/points.hpp"

namespace phisd::host {
namespace {

constexpr Index most_coordinates_shown = 4;

/// Of the column of energies, or of eigenvalues in their place.
int value_width(const Traits& traits) { return traits.non_gradient ? 24 : 17; }

}  // namespace

std::vector<std::string> eigenvalue_texts(const Vector& eigenvalues, const Vector& imaginary_parts,
                                          const Traits& traits, int digits) {
    std::vector<std::string> texts;
    for (std::size_t i = 0; const double value : shown_eigenvalues(eigenvalues, traits)) {
        const double imaginary = imaginary_parts.empty() ? 0 : imaginary_parts[i++];
        if (imaginary == 0) {
            texts.push_back(fmt::format("{:.{}g}", value, digits));
        } else if (imaginary > 0) {
            texts.push_back(fmt::format("{:.{}g} +- {:.{}g}i", value, digits, imaginary, digits));
        }
    }
    return texts;
}

std::string point_heading(const Traits& traits) {
    const char* energy = traits.grid ? "energy integral" : "energy";
    return fmt::format("{:>6} {:>11} {:>{}} {:>10}{}", "index", "zero modes",
                       traits.non_gradient ? "rightmost eigenvalue" : energy, value_width(traits),
                       "residual", traits.size <= most_coordinates_shown ? "  x" : "");
}

std::string point_row(const CriticalPoint& point, bool unresolved, const Traits& traits) {
    const auto energy = shown_energy(point.energy, traits);
    std::string value = energy ? fmt::format("{:.10g}", *energy) : "-";
    if (traits.non_gradient && !point.eigenvalues.empty()) {
        value = eigenvalue_texts(point.eigenvalues, point.imaginary_parts, traits, 6).front();
    }
    std::string row = fmt::format("{:>6} {:>11} {:>{}} {:>10.1e}", point.index, point.zero_modes,
                                  value, value_width(traits), point.residual);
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
