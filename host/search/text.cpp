#include "search/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "cli/console.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

std::string rounded_or_dash(double value) {
    return std::isnan(value) ? "-" : fmt::format("{:.3e}", value);
}

std::string csv_cell(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

/// The last values of a long list, which for eigenvalues decide the index.
std::string abridged_list(In values) {
    constexpr std::size_t most = 8;
    if (values.size() <= most) {
        return fmt::format("{:.7g}", fmt::join(values, ", "));
    }
    return fmt::format("{:.7g}, ..., {:.7g}", values[0], fmt::join(values.last(most - 2), ", "));
}

}  // namespace

void show_step(const Record& record) {
    static const std::string heading =
        fmt::format("{:>7} {:>11} {:>11} {:>11} {:>10} {:>9}", "step", "residual", "step length",
                    "lowest eig", "gradients", "solves");
    console::progress(
        heading,
        fmt::format("{:>7} {:>11.3e} {:>11} {:>11} {:>10} {:>9}", record.step, record.residual,
                    rounded_or_dash(record.step_length), rounded_or_dash(record.lowest_eigenvalue),
                    record.counts.gradients, record.counts.metric_solves),
        console::is_milestone(record.step));
}

std::string search_summary(const Result& result, const Traits& traits, const Vector& shown_x) {
    constexpr std::size_t most_unknowns_shown = 8;
    std::string text = fmt::format("{}: {}\n", to_string(result.status), printable(result.message));
    const auto add = [&](std::string_view label, const std::string& value) {
        text += fmt::format("  {:<13}{}\n", label, value);
    };
    if (result.index) {
        add("index", fmt::format("{}", *result.index));
        add("zero modes", fmt::format("{}", result.zero_modes));
        add("eigenvalues", abridged_list(result.eigenvalues));
    }
    if (result.energy) {
        add("energy", fmt::format("{:.10g}", *result.energy));
        if (traits.grid) {
            add("  integral", fmt::format("{:.10g}", *result.energy * traits.grid->cell_volume()));
        }
    }
    add("residual", fmt::format("{:.3e}", result.residual));
    if (!shown_x.empty() && shown_x.size() <= most_unknowns_shown) {
        add("x", fmt::format("{:.10g}", fmt::join(shown_x, ", ")));
    }
    add("steps", fmt::format("{} in {:.3g} s", result.steps, result.seconds.total));
    add("work", fmt::format("gradients {}, Hessian products {}, metric solves {}, metric builds {}",
                            result.counts.gradients, result.counts.hessian_products,
                            result.counts.metric_solves, result.counts.metric_builds));
    return text;
}

std::string history_csv(const std::vector<Record>& history) {
    std::string text =
        "step,residual,step_length,trust_radius,lowest_eigenvalue,gradients,hessian_products,"
        "metric_solves,metric_builds\n";
    for (const auto& [step, residual, length, radius, eigenvalue, counts] : history) {
        text +=
            fmt::format("{},{},{},{},{},{},{},{},{}\n", step, csv_cell(residual), csv_cell(length),
                        csv_cell(radius), csv_cell(eigenvalue), counts.gradients,
                        counts.hessian_products, counts.metric_solves, counts.metric_builds);
    }
    return text;
}

}  // namespace phisd::host
