#include "verify/spectrum.hpp"

#include "linalg/algebra.hpp"
#include "model/counted.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd {

namespace {

/// Eigenvalues are reported to three digits where a few more steps can give them.
constexpr double sharp = 1e-3;

std::string along_descent(const Spectrum& spectrum) {
    constexpr std::size_t most_shown = 4;
    Vector shown = spectrum.descent;
    if (shown.size() > most_shown || std::ssize(shown) != spectrum.unknowns) {
        return "descent_direction";
    }
    for (double& entry : shown) {
        entry = std::abs(entry) < 1e-3 ? 0 : entry;
    }
    return fmt::format("({:.3g})", fmt::join(shown, ", "));
}

/// Why the first eigenvalue of that kind has no sign.
std::string doubt(const Spectrum& spectrum, Sign sign) {
    const auto found = std::ranges::find(spectrum.eigenvalues, sign, &Spectrum::Eigenvalue::sign);
    const bool by_distance = found->drift > 0.1 * found->error;
    if (spectrum.non_gradient) {
        // Users know the system as dx/dt = F, and F is -g.
        return fmt::format(
            "eigenvalue {} is {:.2e}{}, which is on the imaginary axis to within {:.2e}, from {}",
            found - spectrum.eigenvalues.begin() + 1, 0 - found->value,
            found->imaginary == 0 ? "" : fmt::format(" +- {:.2e}i", std::abs(found->imaginary)),
            found->error,
            by_distance ? "the remaining distance to an equilibrium"
                        : "rounding in double precision, or noise or a kink in the system");
    }
    return fmt::format(
        "eigenvalue {} is {:.2e}, within its error bound {:.2e}, which comes from {}{}",
        found - spectrum.eigenvalues.begin() + 1, found->value, found->error,
        by_distance ? "the remaining distance to a critical point"
                    : "rounding in double precision or noise in the gradient",
        spectrum.descent.empty()
            ? ""
            : "; it is no zero mode, since the energy falls along " + along_descent(spectrum));
}

std::pair<Status, std::string> bare_verdict(const Spectrum& spectrum, Index index) {
    const Index negative = spectrum.count(Sign::negative);
    const Index zero = spectrum.count(Sign::zero);
    const Index unsettled = spectrum.count(Sign::unsettled);
    const std::string undecided = "the index cannot be decided: ";
    if (!spectrum.fault.empty()) {
        return {Status::degenerate, undecided + spectrum.fault};
    }
    if (!spectrum.near()) {
        return {Status::degenerate,
                fmt::format("{}no critical point is near, as a Newton step would still move an "
                            "unknown by {:.2g} of its scale",
                            undecided, spectrum.remaining)};
    }
    if (negative > index || (spectrum.complete && negative + zero + unsettled < index)) {
        return {Status::wrong_index,
                fmt::format("the index is {}{}, not {}", spectrum.complete ? "" : "at least ",
                            negative, index)};
    }
    if (unsettled > 0 || (zero > 0 && negative < index)) {
        return {Status::degenerate,
                undecided + doubt(spectrum, unsettled > 0 ? Sign::unsettled : Sign::zero)};
    }
    if (!spectrum.complete) {
        return {
            Status::degenerate,
            fmt::format("{}the rest of the spectrum could not be shown {}; try a stronger metric",
                        undecided, spectrum.non_gradient ? "stable" : "positive")};
    }
    const Index zero_modes = zero + spectrum.count(Sign::declared_zero);
    return {
        Status::converged,
        fmt::format("index {} verified{}", index,
                    zero_modes == 0 ? std::string()
                                    : ", with " + counted(zero_modes, "zero mode", "zero modes"))};
}

}  // namespace

std::pair<Status, std::string> verdict(const Spectrum& spectrum, Index index) {
    auto [status, reason] = bare_verdict(spectrum, index);
    return {status, spectrum.remark.empty() ? reason : reason + "; " + spectrum.remark};
}

void report(Spectrum spectrum, Result& result) {
    if (spectrum.near() && spectrum.complete) {
        result.index = spectrum.count(Sign::negative);
        result.undecided = spectrum.count(Sign::unsettled) > 0 || !spectrum.fault.empty();
    }
    result.zero_modes = spectrum.count(Sign::declared_zero) + spectrum.without_sign();
    for (const Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
        result.eigenvalues.push_back(each.value);
        result.eigenvalue_errors.push_back(each.error);
        if (spectrum.non_gradient) {
            result.imaginary_parts.push_back(each.imaginary);
            // A pair on the axis turns the state, and is no zero mode.
            result.zero_modes -= !each.has_sign() && std::abs(each.imaginary) > each.error ? 1 : 0;
        }
    }
    result.newton_step = spectrum.newton_step;
    result.modes = std::move(spectrum.modes);
    result.descent_direction = std::move(spectrum.descent);
}

void Spectrum::sort(Space& space, Space::Inputs vectors) {
    const std::vector<Eigenvalue> unsorted = eigenvalues;
    const Index count = std::ssize(unsorted);
    const auto order = argsort(count, std::less(), [&](Index i) { return unsorted[i].value; });
    modes = Columns(space.size(), count);
    for (Index j = 0; j < count; ++j) {
        eigenvalues[j] = unsorted[order[j]];
        space.copy(In(vectors[order[j]], space.size()), modes.col(j));
    }
}

Index Spectrum::without_sign() const { return count(Sign::zero) + count(Sign::unsettled); }

double Spectrum::guard() const {
    const auto first = std::ranges::find(eigenvalues, Sign::positive, &Eigenvalue::sign);
    return first != eigenvalues.end() ? first->value : std::isfinite(softest()) ? softest() : 0;
}

Index Spectrum::count(Sign sign) const {
    return std::ranges::count(eigenvalues, sign, &Eigenvalue::sign);
}

double Spectrum::softest() const {
    double least = std::numeric_limits<double>::infinity();
    for (const Eigenvalue& each : eigenvalues) {
        if (each.has_sign()) {
            least = std::min(least, std::abs(each.value));
        }
    }
    return least;
}

bool Spectrum::near() const { return remaining <= reach; }

bool Spectrum::in_doubt() const {
    return !near() || std::ranges::any_of(eigenvalues, [](const Eigenvalue& each) {
        return each.sign == Sign::unsettled ||
               (each.sign == Sign::zero && each.drift > 0.1 * each.error);
    });
}

bool Spectrum::raises_flat_radius(double& assumed) const {
    const auto unsafe = [&](const Eigenvalue& each) { return each.borrows_sign(flat_radius); };
    if (flat_radius <= assumed || std::ranges::none_of(eigenvalues, unsafe)) {
        return false;
    }
    assumed = 2 * flat_radius;
    return true;
}

bool Spectrum::blunt() const {
    return std::ranges::any_of(eigenvalues, [](const Eigenvalue& each) {
        return each.sign != Sign::zero && each.drift > sharp * std::abs(each.value);
    });
}

}  // namespace phisd
