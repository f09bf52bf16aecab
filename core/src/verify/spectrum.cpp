#include "verify/spectrum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd {

namespace {

/// The error bounds are of first order in the Newton step, so that must be short.
constexpr double short_step = 0.01;

/// Eigenvalues are reported to three digits where a few more steps can give them.
constexpr double sharp = 1e-3;

/// Why the first eigenvalue of that kind has no sign.
std::string doubt(const Spectrum& spectrum, Sign sign) {
    const auto found = std::ranges::find(spectrum.eigenvalues, sign, &Spectrum::Eigenvalue::sign);
    const bool by_distance = found->drift > 0.1 * found->error;
    return fmt::format(
        "eigenvalue {} is {:.2e}, within its error bound {:.2e}, which comes from {}",
        found - spectrum.eigenvalues.begin() + 1, found->value, found->error,
        by_distance ? "the remaining distance to a critical point"
                    : "rounding in double precision or noise in the gradient");
}

}  // namespace

std::pair<Status, std::string> verdict(const Spectrum& spectrum, Index index) {
    const Index negative = spectrum.count(Sign::negative);
    const Index zero = spectrum.count(Sign::zero);
    const Index unsettled = spectrum.count(Sign::unsettled);
    const std::string undecided = "the index cannot be decided: ";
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
        return {Status::degenerate,
                undecided +
                    "the rest of the spectrum could not be shown positive; try a stronger metric"};
    }
    const Index zero_modes = zero + spectrum.count(Sign::declared_zero);
    return {Status::converged,
            fmt::format("index {} verified{}", index,
                        zero_modes == 0 ? std::string()
                                        : fmt::format(", with {} zero mode{}", zero_modes,
                                                      zero_modes == 1 ? "" : "s"))};
}

Index Spectrum::count(Sign sign) const {
    return std::ranges::count(eigenvalues, sign, &Eigenvalue::sign);
}

double Spectrum::softest() const {
    double least = std::numeric_limits<double>::infinity();
    for (const Eigenvalue& each : eigenvalues) {
        if (each.sign == Sign::negative || each.sign == Sign::positive) {
            least = std::min(least, std::abs(each.value));
        }
    }
    return least;
}

bool Spectrum::near() const { return remaining <= short_step; }

bool Spectrum::improvable() const {
    return !near() || std::ranges::any_of(eigenvalues, [](const Eigenvalue& each) {
        const bool unsigned_value = each.sign == Sign::zero || each.sign == Sign::unsettled;
        return each.sign == Sign::unsettled ||
               each.drift > (unsigned_value ? 0.1 * each.error : sharp * std::abs(each.value));
    });
}

}  // namespace phisd
