// What the index check learns about a point, and the verdict that follows.
#pragma once

#include <phisd/core/result.hpp>
#include <phisd/core/vector_space.hpp>

#include <cmath>

namespace phisd {

enum class Sign {
    negative,
    positive,
    declared_zero,
    zero,       ///< Within its error bound, and the energy is level or rises along it.
    unsettled,  ///< Within its error bound, and no zero mode.
};

struct Spectrum {
    struct Eigenvalue {
        double value = 0;
        double error = 0;  ///< With the change expected on the way to the critical point.
        double drift = 0;  ///< That change alone.
        Sign sign = Sign::positive;
        double flat_slope = 0;  ///< A bound on its derivative along the modes that have no sign.
        double imaginary = 0;   ///< Of a system without an energy; `value` is the real part.

        [[nodiscard]] bool has_sign() const {
            return sign == Sign::negative || sign == Sign::positive;
        }
        /// Whether it could lose its sign within that distance along those modes.
        [[nodiscard]] bool borrows_sign(double radius) const {
            return has_sign() && std::abs(value) <= error + flat_slope * radius;
        }
    };

    /// Ascending, through the first positive one.
    std::vector<Eigenvalue> eigenvalues;
    Columns modes;
    Index unknowns = 0;  ///< Over all ranks.
    /// The most that the Newton step moves an unknown, in units of the problem's length.
    double remaining = 0;
    /// The error bounds are of first order in that step, so it must be within this.
    double reach = 0.01;
    /// Where the energy rises along flat modes: how far along them the critical point may lie.
    double flat_radius = 0;
    /// Whether every other eigenvalue has been shown to be positive.
    bool complete = false;
    /// Whether going on towards the critical point would change what is reported.
    bool improvable = false;

    /// What makes the eigenvalues no evidence, if anything does.
    std::string fault;
    /// What the user should know, though the verdict stands.
    std::string remark;
    /// A unit vector along which the energy falls, though no eigenvalue says so; or empty.
    Vector descent;

    bool non_gradient = false;  ///< Then the modes are Schur vectors,
    double newton_step = 0;     ///< and this is the norm of the Newton step.

    [[nodiscard]] Index count(Sign sign) const;
    /// The zero and the unsettled ones.
    [[nodiscard]] Index without_sign() const;
    /// The least magnitude of an eigenvalue that has a sign; infinite if none has.
    [[nodiscard]] double softest() const;
    /// The least positive eigenvalue, or else `softest`, or else zero. None that is not listed is
    /// lower.
    [[nodiscard]] double guard() const;
    /// Whether a critical point is close enough for the eigenvalues here to speak for it.
    [[nodiscard]] bool near() const;
    /// Whether a lower residual might change the verdict, and whether it would add digits.
    [[nodiscard]] bool in_doubt() const;
    [[nodiscard]] bool blunt() const;
    /// Whether a sign is not safe over `flat_radius`. If so, and that exceeds the radius that the
    /// bounds `assumed`, it raises this, and the eigenvalues must be bounded again.
    bool raises_flat_radius(double& assumed) const;
    /// Puts the eigenvalues in order, and makes their `vectors` the modes.
    void sort(Space& space, Space::Inputs vectors);
};

/// `converged`, `wrong_index` or `degenerate`, and the reason.
std::pair<Status, std::string> verdict(const Spectrum& spectrum, Index index);

/// Fills in the index check's part of a result.
void report(Spectrum spectrum, Result& result);

}  // namespace phisd
