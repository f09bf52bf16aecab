// What a search reports, while it runs and when it ends.
#pragma once

#include <phisd/core/block.hpp>
#include <phisd/core/status.hpp>

#include <functional>
#include <map>
#include <optional>

namespace phisd {

/// Each is per vector. A product by differences counts as a product and as its gradients.
struct Counts {
    Index gradients = 0;
    Index hessian_products = 0;
    Index metric_solves = 0;
    Index metric_builds = 0;
};

struct Seconds {
    double total = 0;
    double problem = 0;
    double metric = 0;
    double driver = 0;  ///< The rest.
};

/// The state after a step; step 0 is the start. A number that is not known is NaN.
struct Record {
    Index step = 0;
    double residual = 0;
    double step_length = 0;
    double trust_radius = 0;
    double lowest_eigenvalue = 0;  ///< The driver's rough value, from before the step.
    Counts counts;                 ///< So far.
};

/// All that a driver needs to go on exactly as if it had not stopped. Store it without looking in.
struct Snapshot {
    std::map<std::string, Vector> numbers;   ///< The same on every rank; may hold infinities.
    std::map<std::string, Columns> vectors;  ///< Of the state's length, so split over ranks.
    std::vector<Record> history;
};

struct Result {
    Status status = Status::max_iter;
    std::string message;  ///< One line, with value against threshold.

    Vector x;  ///< The critical point, or else the state of least residual.
    std::optional<double> energy;
    double residual = 0;
    Index steps = 0;

    // From the index check; empty when x is no critical point.
    std::optional<Index> index;  ///< Eigenvalues that are negative beyond their error bounds.
    Index zero_modes = 0;        ///< Declared, or within their error bounds.
    Vector eigenvalues;          ///< The Hessian's lowest, ascending, through the first positive.
    Vector eigenvalue_errors;    ///< They include the remaining distance to the critical point.
    Columns modes;               ///< One orthonormal vector per eigenvalue.

    Counts counts;        ///< With the index check.
    Counts check_counts;  ///< The index check's share.
    Seconds seconds;
    std::vector<Record> history;
    std::optional<Snapshot> snapshot;

    /// The gradient's noise at x, in the units of the residual, if it has been measured.
    std::optional<double> noise;
    /// Whether `index` may not be all: an eigenvalue has no sign, and is no zero mode either.
    bool undecided = false;
    Vector
        descent_direction;  ///< If the energy falls along such a mode: that way, as a unit vector.

    /// Along each axis of the coarse grid whose saddle was refined; empty if none was.
    std::vector<Index> coarse_points;
    Counts coarse_counts;  ///< On all coarse grids. They are no part of `counts`.

    /// With `SearchOptions::masses` m: the eigenpairs of (H, diag m) outside the declared zero
    /// modes. They are all if the check has come to know all of H, and else as many as
    /// `eigenvalues`.
    Vector squared_frequencies;
    Columns normal_modes;

    Vector multipliers;       ///< At a critical point under constraints: `lagrange_multipliers`.
    bool unresolved = false;  ///< At a critical point on a grid: `is_unresolved`.

    /// With `Traits::non_gradient`: one for each of `eigenvalues`, which are then the real parts.
    /// Both are of the Jacobian of g, a pair has its positive part first, and `modes` are Schur
    /// vectors.
    Vector imaginary_parts;
    /// With it too: the norm of the Newton step from x, which those eigenvalues do not bound.
    double newton_step = 0;
};

/// Called between the index check's calls to the problem, with what the check has spent so far.
/// Returning false, on any rank, interrupts it.
using CheckObserver = std::function<bool(const Counts&)>;

}  // namespace phisd
