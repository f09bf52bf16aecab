#include "explore/branch/jacobian.hpp"

#include <phisd/core/eigenpairs.hpp>

#include "model/metric_upkeep.hpp"
#include "solvers/gmres.hpp"
#include "solvers/minres.hpp"
#include "solvers/schur_modes.hpp"
#include "verify/index_check.hpp"
#include "verify/unscaled.hpp"

namespace phisd::branch {

namespace {

/// Up to this many unknowns a dense decomposition is as quick as iterating.
constexpr Index most_dense_unknowns = 32;

/// An eigenvalue under this share of the largest is rounding, and its mode is left alone.
constexpr double singular_share = 100 * epsilon;

/// A direction to be held that has less than this share outside the others is one of them.
constexpr double least_held_share = 0.1;

}  // namespace

Metric& StepMetric::built() {
    if (metric_ == nullptr) {
        instance_.emplace(equations_, where_.value).place(where_.x);
        metric_ = &instance_->build_metric(where_.x, nearby_);
    }
    return *metric_;
}

Preconditioner StepMetric::for_hessian(Hessian& hessian) {
    Objective& objective = hessian.objective;
    if (objective.scaled()) {
        Meter meter(objective.problem, {});
        MetricUpkeep upkeep(objective, meter, nearby_.index, 0);
        upkeep.use(built());
        upkeep.weigh(hessian);
    }
    return objective.preconditioner(built());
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

void Jacobian::hold(ConstBlock directions) {
    OrthonormalBasis& locked = hessian_.locked;
    locked.reserve(directions.rows, locked.count + directions.cols);
    for (Index j = 0; j < directions.cols; ++j) {
        Vector direction(directions.col(j).begin(), directions.col(j).end());
        hessian_.make_tangent(direction);
        locked.add(hessian_.space, direction, least_held_share);
    }
}

bool Jacobian::is_dense() const { return std::ssize(x_) <= most_dense_unknowns; }

void Jacobian::solve(In b, double tolerance, Out s) {
    if (hessian_.room() == 0) {
        std::ranges::fill(s, 0.0);
    } else if (is_dense()) {
        is_symmetric() ? solve_symmetric(b, s) : solve_unsymmetric(b, s);
    } else if (is_symmetric()) {
        minres(hessian_, preconditioner(), b, tolerance, most_iterations(), s);
    } else {
        deflated_gmres(hessian_, {}, 0, &preconditioner(), b, s,
                       {tolerance * hessian_.space.norm(b), most_iterations()});
    }
}

void Jacobian::solve_unsymmetric(In b, Out s) {
    if (basis_.size() == 0) {
        DenseOperator dense(hessian_);
        basis_ = std::move(dense.basis);
        factors_ = LuFactors(dense.matrix);
    }
    const ConstBlock axes(basis_.data(), basis_.rows(), basis_.cols());
    Small solution = factors_.solve(gram(hessian_.space, inputs(axes), inputs(b)));
    if (!solution.allFinite()) {
        solution.setZero();
    }
    combine(hessian_.space, inputs(axes), solution, outputs(s));
}

void Jacobian::solve_symmetric(In b, Out s) {
    Space& space = hessian_.space;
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
    Spectrum spectrum = check.run({x_, g_, space.norm(g_)}, {nearby.index}, nearby.modes.view());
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
            inertia.imaginary_parts.push_back(each.imaginary);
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
        if (!is_symmetric()) {
            node.imaginary_parts.push_back(each.imaginary);
        }
    }
}

/// Schur vectors span the leftmost modes together, and the kernel is that of the Jacobian on them.
Columns Jacobian::unsymmetric_kernel(const Inertia& nearby, double level) {
    constexpr double accuracy = 1e-3;
    Space& space = hessian_.space;
    Eigenpairs pairs = lowest_eigenpairs(*instance_.problem, &metric_.built(), x_,
                                         nearby.modes.cols() + 2, accuracy);
    Index count = 0;
    for (std::size_t i = 0; i < pairs.values.size(); ++i) {
        count += std::hypot(pairs.values[i], pairs.imaginary_parts[i]) <= level ? 1 : 0;
    }
    Columns images = pairs.vectors;
    hessian_.apply_projected(pairs.vectors.view(), images.view());
    const Decomposition squares =
        decompose(gram(space, inputs(images.view()), inputs(images.view())));
    Columns kernel(space.size(), count);
    if (count > 0) {
        combine(space, inputs(pairs.vectors.view()), squares.vectors.leftCols(count),
                outputs(kernel.view()));
    }
    return kernel;
}

Columns Jacobian::symmetric_kernel(const Inertia& nearby, double level) {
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
