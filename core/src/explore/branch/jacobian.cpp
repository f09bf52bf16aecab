#include "explore/branch/jacobian.hpp"

#include "model/metric_upkeep.hpp"
#include "solvers/minres.hpp"
#include "verify/index_check.hpp"
#include "verify/unscaled.hpp"

namespace phisd::branch {

namespace {

/// Up to this many unknowns a dense decomposition is as quick as iterating.
constexpr Index most_dense_unknowns = 32;

/// An eigenvalue under this share of the largest is rounding, and its mode is left alone.
constexpr double singular_share = 100 * epsilon;

}  // namespace

Preconditioner StepMetric::for_hessian(Hessian& hessian) {
    Objective& objective = hessian.objective;
    if (metric_ == nullptr) {
        instance_.emplace(equations_, where_.value).place(where_.x);
        metric_ = &instance_->build_metric(where_.x, nearby_);
    }
    if (objective.scaled()) {
        Meter meter(objective.problem, {});
        MetricUpkeep upkeep(objective, meter, nearby_.index, 0);
        upkeep.use(*metric_);
        upkeep.weigh(hessian);
    }
    return objective.preconditioner(*metric_);
}

Jacobian::Jacobian(Instance& instance, In x, In g, StepMetric& metric)
    : instance_(instance), x_(x), g_(g), metric_(metric), hessian_(instance.objective) {
    hessian_.move_to(x, g);
}

const Preconditioner& Jacobian::preconditioner() {
    if (!preconditioner_.solve) {
        preconditioner_ = metric_.for_hessian(hessian_);
    }
    return preconditioner_;
}

/// Enough for no preconditioner at all, and for the rounding in the recurrences.
Index Jacobian::most_iterations() const { return std::min<Index>(100 + 4 * std::ssize(x_), 20000); }

bool Jacobian::is_dense() const { return std::ssize(x_) <= most_dense_unknowns; }

void Jacobian::solve(In b, double tolerance, Out s) {
    Space& space = hessian_.space;
    if (!is_dense()) {
        minres(hessian_, preconditioner(), b, tolerance, most_iterations(), s);
        return;
    }
    std::ranges::fill(s, 0.0);
    if (hessian_.room() == 0) {
        return;
    }
    if (whole_.values.size() == 0) {
        whole_ = hessian_.decompose_whole();
    }
    const ConstBlock modes(whole_.vectors.data(), space.size(), whole_.values.size());
    const double least = singular_share * whole_.values.cwiseAbs().maxCoeff();
    const SmallVector inverses = whole_.values.unaryExpr(
        [&](double value) { return std::abs(value) > least ? 1 / value : 0; });
    const SmallVector along = gram(space, inputs(modes), inputs(b));
    combine(space, inputs(modes), along.cwiseProduct(inverses), outputs(s));
}

void Jacobian::verify(const Inertia& nearby, std::uint64_t seed, Node& node) {
    Space& space = hessian_.space;
    RandomVectors random{seed};
    Modes modes(hessian_, random);
    DeflatedCg cg(hessian_);
    modes.seed(nearby.modes);
    IndexCheck check(hessian_, preconditioner(), modes, cg);
    Spectrum spectrum = check.run({x_, g_, space.norm(g_)}, {nearby.index});
    const Index index = spectrum.count(Sign::negative);
    if (auto [status, reason] = verdict(spectrum, index); status != Status::converged) {
        throw Setback{Setback::Kind::undecided, std::move(reason)};
    }
    Inertia& inertia = node.inertia;
    inertia = {index, spectrum.count(Sign::declared_zero) + spectrum.without_sign()};
    inertia.modes.rows = space.size();
    for (Index j = 0; const Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
        if (const In mode = spectrum.modes.col(j++); each.has_sign()) {
            inertia.eigenvalues.push_back(each.value);
            inertia.modes.values.insert(inertia.modes.values.end(), mode.begin(), mode.end());
        }
    }
    if (instance_.objective.scaled()) {
        instance_.objective.use_plain_norm();
        hessian_.move_to(x_);
        restate(spectrum, hessian_, preconditioner(), modes);
    }
    for (const Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
        node.eigenvalues.push_back(each.value);
    }
}

Columns Jacobian::kernel(const Inertia& nearby, double level) {
    RandomVectors random;
    Modes modes(hessian_, random);
    modes.seed(nearby.modes);
    modes.select(nearby.modes.cols() + 2, most_dense_unknowns);
    const auto goal = [&](Index i) { return 0.1 * std::max(level, std::abs(modes.values()[i])); };
    while (true) {
        modes.refine(&preconditioner(), goal, most_iterations());
        const Index count = modes.count();
        if (count == hessian_.room() || modes.values()[count - 1] > level) {
            break;
        }
        modes.widen(count + 1 + count / 2);
    }
    const Index first = (modes.values().array() < -level).count();
    return Columns(modes.vectors().columns(first, (modes.values().array().abs() <= level).count()));
}

}  // namespace phisd::branch
