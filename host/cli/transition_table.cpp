#include "cli/transition_table.hpp"

#include <fmt/format.h>

#include "cli/point_table.hpp"

namespace phisd::host {
namespace {

std::string digits_or_dash(const Json& value, int digits) {
    return value.is_null() ? "-" : fmt::format("{:.{}g}", value.get<double>(), digits);
}

}  // namespace

std::string transition_table(const Json& transitions) {
    if (transitions.empty()) {
        return "";
    }
    const bool has_rates = transitions[0].contains("rates");
    const char* barriers =
        transitions[0].contains("barrier_integrals") ? "barrier_integrals" : "barriers";
    const auto side = [&](const std::string& minimum, const std::string& barrier,
                          const std::string& rate) {
        return fmt::format(" {:>8} {:>15}", minimum, barrier) +
               (has_rates ? fmt::format(" {:>12}", rate) : "");
    };
    const std::string heading = side("minimum", "barrier", "rate");
    std::string text = fmt::format("\n{:>7}{}{}\n", "saddle", heading, heading);
    for (Index i = 0; i < std::min(std::ssize(transitions), most_rows_shown); ++i) {
        const Json& row = transitions[i];
        text += fmt::format("{:>7}", row["saddle"].get<Index>());
        for (std::size_t j = 0; j < 2; ++j) {
            text += side(digits_or_dash(row["minima"][j], 15), digits_or_dash(row[barriers][j], 8),
                         has_rates ? digits_or_dash(row["rates"][j], 5) : "");
        }
        text += '\n';
    }
    return text + rows_left_out(std::ssize(transitions));
}

std::string orbit_table(const Json& transitions) {
    std::string text =
        transitions.empty() ? "" : fmt::format("\n{:>7}  {}\n", "saddle", "flows to");
    for (Index i = 0; i < std::min(std::ssize(transitions), most_rows_shown); ++i) {
        const Json& ends = transitions[i]["minima"];
        text += fmt::format("{:>7}  {} and {}\n", transitions[i]["saddle"].get<Index>(),
                            digits_or_dash(ends[0], 15), digits_or_dash(ends[1], 15));
    }
    return text + rows_left_out(std::ssize(transitions));
}

}  // namespace phisd::host
