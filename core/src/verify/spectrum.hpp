// What the index check learns about a point, and the verdict that follows.
#pragma once

#include <phisd/core/result.hpp>

namespace phisd {

enum class Sign {
    negative,
    positive,
    declared_zero,
    zero,       ///< Within its error bound, and the gradient has no part along it.
    unsettled,  ///< It may change sign on the rest of the way to the critical point.
};

struct Spectrum {
    struct Eigenvalue {
        double value = 0;
        double error = 0;  ///< With the change expected on the way to the critical point.
        double drift = 0;  ///< That change alone.
        Sign sign = Sign::positive;
    };

    /// Ascending, through the first positive one.
    std::vector<Eigenvalue> eigenvalues;
    Columns modes;
    /// The most that the Newton step moves an unknown, in units of the problem's length.
    double remaining = 0;
    /// Whether every other eigenvalue has been shown to be positive.
    bool complete = false;

    [[nodiscard]] Index count(Sign sign) const;
    /// The least magnitude of an eigenvalue that has a sign; infinite if none has.
    [[nodiscard]] double softest() const;
    /// Whether a critical point is close enough for the eigenvalues here to speak for it.
    [[nodiscard]] bool near() const;
    /// Whether going on towards the critical point would change what is reported.
    [[nodiscard]] bool improvable() const;
};

/// `converged`, `wrong_index` or `degenerate`, and the reason.
std::pair<Status, std::string> verdict(const Spectrum& spectrum, Index index);

}  // namespace phisd
