// Values for the parameters that the user left out. Each scales with the energy.
#pragma once

#include "common/symmetric_matrix.hpp"

#include <phisd/authors/description.hpp>

#include <functional>

namespace phisd::metrics {

/// The relative accuracy of an eigenvalue that given parameters refer to: enough for a run to
/// repeat a published one step by step.
constexpr double exact_tolerance = 1e-10;

/// A shift that failed grows by at least this factor.
constexpr double shift_growth = 4;

/// `eps`, which defaults to `default_margin`, and `alpha`, which defaults to `mean_reaction`.
phisd_parameter eps_parameter();
phisd_parameter alpha_parameter();

/// What to add to a semidefinite matrix of `n` rows and that norm to make it a metric: positive,
/// and small beside the eigenvalues that matter.
double default_margin(const Estimates& estimates, double norm, Index n);

/// H seen as a multiple of A plus a diagonal. The multiple is 1 unless another fits far better.
struct Reaction {
    double mean = 0;  ///< Of the magnitudes on that diagonal.
    double multiple = 1;
    bool confines = false;  ///< It is far below its mean where the state is large, as in a trap.

    /// The positive shift that makes A + alpha I most like a multiple of |H|.
    [[nodiscard]] double alpha(const Estimates& estimates, double stiffness_norm, Index n) const;
};

/// H and A times random signs. Ones would not do: a problem that conserves its mean projects them
/// away. `stiffness(v, av)` applies A.
struct SignProbe {
    SignProbe(const ProblemView& problem, In x, const std::function<void(In, Out)>& stiffness);

    /// Of the least-squares fit of H by multiple * A + constant * I, in every `stride`-th row.
    [[nodiscard]] double multiple(Index first = 0, Index stride = 1) const;

    Vector signs;
    Vector hv;
    Vector av;
};

/// It takes one such probe, and is exact if H - A is diagonal.
Reaction mean_reaction(const ProblemView& problem, In x,
                       const std::function<void(In, Out)>& stiffness);

/// What an update costs, in solves, on top of its own work if the problem has no Hessian matrix.
/// The host then probes with up to a product for each unknown, and a solve saved saves one product.
double probing_cost(const ProblemView& problem);

/// The same for `count` of the host's eigenpairs, which are found without a preconditioner.
double eigenpairs_cost(Index n, Index count);

/// Calls `factorize` with `shift`, then with ever larger ones, until it succeeds.
void raise_until(double shift, const std::function<bool(double)>& factorize);

/// Throws BadInput: the parameters that the user gave leave M singular or indefinite.
[[noreturn]] void refuse_singular(const std::string& matrix, const std::string& parameter);

}  // namespace phisd::metrics
