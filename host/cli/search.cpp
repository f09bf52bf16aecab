// The default command, one search; and `verify`, its index check alone.
#include "app/search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/point_table.hpp"
#include "cli/terminal.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// The last values of a long list, which for eigenvalues decide the index.
std::string abridged_list(std::span<const std::string> values) {
    constexpr std::size_t most = 8;
    if (values.size() <= most) {
        return fmt::format("{}", fmt::join(values, ", "));
    }
    return fmt::format("{}, ..., {}", values[0], fmt::join(values.last(most - 2), ", "));
}

std::string search_summary(const SearchOutcome& outcome, const Traits& traits) {
    const Result& result = outcome.result;
    const Vector shown_x = outcome.json.value("x", Vector());
    constexpr std::size_t most_unknowns_shown = 8;
    std::string text = fmt::format("{}: {}\n", to_string(result.status), printable(result.message));
    const auto add = [&](std::string_view label, const std::string& value) {
        text += fmt::format("  {:<13}{}\n", label, value);
    };
    if (result.index) {
        add("index", fmt::format("{}", *result.index));
        add("zero modes", fmt::format("{}", result.zero_modes));
        add("eigenvalues",
            abridged_list(eigenvalue_texts(result.eigenvalues, result.imaginary_parts, traits, 7)));
    }
    if (result.energy) {
        add("energy", fmt::format("{:.10g}", *result.energy));
        if (traits.grid && !traits.grid->is_lattice) {
            add("  integral", fmt::format("{:.10g}", *result.energy * traits.grid->cell_volume()));
        }
    }
    if (!result.multipliers.empty() && result.multipliers.size() <= most_unknowns_shown) {
        add("multipliers", fmt::format("{:.10g}", fmt::join(result.multipliers, ", ")));
    }
    add("residual", fmt::format("{:.3e}", result.residual));
    if (result.noise) {
        add("noise", fmt::format("{:.1e}", *result.noise));
    }
    if (!shown_x.empty() && shown_x.size() <= most_unknowns_shown) {
        add("x", fmt::format("{:.10g}", fmt::join(shown_x, ", ")));
    }
    add("steps", fmt::format("{} in {:.3g} s", result.steps, result.seconds.total));
    add("work",
        fmt::format("{} {}, {} products {}, metric solves {}, metric builds {}",
                    traits.non_gradient ? "right-hand sides" : "gradients", result.counts.gradients,
                    traits.non_gradient ? "Jacobian" : "Hessian", result.counts.hessian_products,
                    result.counts.metric_solves, result.counts.metric_builds));
    return text;
}

template <RunKind (*Kind)(), SearchOutcome (*Work)(Run&)>
int point_command(const Arguments& arguments) {
    Terminal terminal;
    Run run(Kind(), {arguments}, terminal);
    const SearchOutcome outcome = Work(run);
    return conclude(run, outcome, search_summary(outcome, run.problem().traits()));
}

const Registration search_registration({
    .name = "search",
    .summary = "Find a saddle point of an energy and verify its Morse index.",
    .options = search_kind().options,
    .examples = R"(  phisd-host --problem allen_cahn.so --precond cholmod_shift.so
  phisd-host --problem formula -P energy="(x^2-1)^2 + y^2" --x0 -0.8,0.3
  phisd-host --problem formula -P rhs="y, x - x^3 - y" --x0 0.3,0.2
  phisd-host --problem lane_emden -P n=64 --out coarse
  phisd-host --problem lane_emden -P n=255 --x0 coarse/x.npy --out fine --report
  phisd-host --resume fine --tol 1e-8
)",
    .run = point_command<search_kind, run_search>,
});

const Registration verify_registration({
    .name = "verify",
    .summary = "Verify the Morse index of a point, with no search.",
    .options = verify_kind().options,
    .examples = R"(  phisd-host verify --problem formula -P energy="(x^2-1)^2 + y^2" --x0 0,0
)",
    .run = point_command<verify_kind, run_verify>,
});

}  // namespace
}  // namespace phisd::host
