#include "common/defaults.hpp"

namespace phisd::metrics {
namespace {

/// The margin as a fraction of |lambda_{k+1}|: it costs a tenth in the condition number.
constexpr double margin_fraction = 0.1;

/// The least margin as a fraction of the norm: solves keep four digits on a singular matrix.
constexpr double least_margin = 1e-12;

/// H counts as a multiple of A if that leaves under this share of H - A unexplained, and if the
/// multiple is neither rounding noise nor so near 1 as to make no difference.
constexpr double convincing_fit = 0.25;
constexpr double least_multiple = 1e-12;
constexpr double multiple_tolerance = 0.1;

/// A reaction confines the state if its mean there is under this share of its mean overall.
constexpr double confined_share = 0.25;

}  // namespace

phisd_parameter eps_parameter() {
    return plugin::real("eps", nullptr,
                        "Added to the diagonal. Left out: a tenth of |lambda_{k+1}|.")
        .at_least(0);
}

phisd_parameter alpha_parameter() {
    return plugin::real("alpha", nullptr,
                        "Added to the diagonal. Left out: the mean of diag|H - A|.")
        .at_least(0);
}

double default_margin(const Estimates& estimates, double norm, Index n) {
    // Without estimates, assume the gap of the stiffest common case, a Laplacian in one dimension.
    const auto rows = static_cast<double>(n);
    const bool known = estimates && std::isnormal(estimates->guard);
    const double gap = known ? std::abs(estimates->guard) : norm / (rows * rows);
    const double margin = std::max(margin_fraction * gap, least_margin * norm);
    return std::isnormal(margin) ? margin : 1;  // A zero matrix has no scale.
}

SignProbe::SignProbe(const ProblemView& problem, In x,
                     const std::function<void(In, Out)>& stiffness)
    : signs(x.size()), hv(x.size()), av(x.size()) {
    for (Index i = 0; i < std::ssize(x); ++i) {
        signs[i] = std::copysign(1.0, scatter(i));
    }
    problem.hessian_product(x, signs, hv);
    stiffness(signs, av);
}

double SignProbe::multiple(Index first, Index stride) const {
    double sa = 0;
    double sh = 0;
    double ah = 0;
    double aa = 0;
    for (Index i = first; i < std::ssize(signs); i += stride) {
        sa += signs[i] * av[i];
        sh += signs[i] * hv[i];
        ah += av[i] * hv[i];
        aa += av[i] * av[i];
    }
    const double mean = sa * static_cast<double>(stride) / static_cast<double>(signs.size());
    return (ah - mean * sh) / (aa - mean * sa);
}

Reaction mean_reaction(const ProblemView& problem, In x,
                       const std::function<void(In, Out)>& stiffness) {
    const Index n = std::ssize(x);
    const SignProbe probe(problem, x, stiffness);
    const auto reaction_with = [&](double multiple) -> Reaction {
        double sum = 0;
        double weighted = 0;
        double weight = 0;
        for (Index i = 0; i < n; ++i) {
            const double misfit = std::abs(probe.hv[i] - multiple * probe.av[i]);
            sum += misfit;
            weighted += misfit * x[i] * x[i];
            weight += x[i] * x[i];
        }
        const double mean = sum / static_cast<double>(n);
        return {mean, multiple, weighted < confined_share * mean * weight};
    };
    const double multiple = probe.multiple();
    const Reaction plain = reaction_with(1);
    if (multiple > least_multiple && std::abs(multiple - 1) > multiple_tolerance) {
        const Reaction fitted = reaction_with(multiple);
        if (fitted.mean < convincing_fit * plain.mean) {
            return fitted;
        }
    }
    return plain;
}

double Reaction::alpha(const Estimates& estimates, double stiffness_norm, Index n) const {
    return std::max(mean, default_margin(estimates, multiple * stiffness_norm + mean, n)) /
           multiple;
}

double probing_cost(const ProblemView& problem) {
    return problem.is_native(PHISD_SPARSE_HESSIAN) ? 0 : static_cast<double>(problem.size());
}

double eigenpairs_cost(Index n, Index count) {
    // On a grid in two dimensions each takes some ten times the grid's width in products.
    const auto rows = static_cast<double>(n);
    return std::min(rows, 10 * std::sqrt(rows) * static_cast<double>(count));
}

void raise_until(double shift, const std::function<bool(double)>& factorize) {
    for (; !factorize(shift); shift *= shift_growth) {
        if (!std::isnormal(shift)) {
            throw std::runtime_error("no finite shift makes the matrix positive definite");
        }
    }
}

void refuse_singular(const std::string& matrix, const std::string& parameter) {
    throw BadInput(matrix + " is singular or indefinite here; raise " + parameter +
                   " or leave it out");
}

}  // namespace phisd::metrics
