#include "exp/exp.hpp"

#include "common/defaults.hpp"

#include <phisd/atomistic/springs.hpp>

namespace phisd::metrics {

Exp::Exp(const Host& host)
    : problem_(host),
      decay_(host.optional_real("A").value_or(3)),
      stabiliser_(host.optional_real("c_stab").value_or(0.1)),
      stretch_(host.optional_real("stretch").value_or(0)),
      mu_(host.optional_real("mu")),
      r_nn_(host.optional_real("r_nn")),
      r_cut_(host.optional_real("r_cut")),
      cholesky_(host.threads()) {
    if (!problem_.is_native(PHISD_ATOMS)) {
        throw BadInput("it needs the extension " PHISD_ATOMS
                       ", which this problem lacks; try laplacian");
    }
}

void Exp::update(In x) {
    try {
        cholesky_.assign(laplacian(problem_.atoms(x)).view());
    } catch (const std::invalid_argument& error) {
        throw BadInput(error.what());
    }
    const double mu = mu_ ? *mu_ : energy_scale(x);
    for (double& entry : cholesky_.matrix().value) {
        entry *= mu;
    }
    if (!cholesky_.factorize(mu * stabiliser_)) {
        refuse_singular("L + c_stab I", "c_stab");
    }
}

plugin::Csr Exp::laplacian(const plugin::Atoms& atoms) const {
    using namespace atomistic;
    const Lattice lattice(atoms.cell,
                          {atoms.periodic[0] != 0, atoms.periodic[1] != 0, atoms.periodic[2] != 0});
    std::vector<Vec3> positions;
    std::vector<Index> slot;
    Index free = 0;
    for (Index i = 0; i < atoms.count; ++i) {
        positions.push_back(Vec3::load(atoms.positions + 3 * i));
        slot.push_back(atoms.fixed != nullptr && atoms.fixed[i] != 0 ? -1 : free++);
    }
    const Vector nearest = r_nn_ ? Vector{*r_nn_} : nearest_distances(positions, lattice);
    const double r_nn = nearest.empty() ? 1 : nearest.back();

    std::vector<Spring> springs;
    for (const Pair& pair : find_pairs(positions, lattice, r_cut_.value_or(2 * r_nn))) {
        const Vec3 offset = pair.offset(positions);
        const double r = norm(offset);
        const double weight = std::exp(-decay_ * (r / r_nn - 1));
        // The block's trace does not depend on `stretch`.
        const double along = r > 0 ? 3 * stretch_ * weight / (r * r) : 0;
        springs.push_back({pair.i, pair.j, offset, (1 - stretch_) * weight, along});
    }
    plugin::Csr matrix;
    assemble(springs, slot, stretch_ > 0, matrix);
    return matrix;
}

/// The ratio of the sizes of H v and M v for one rough v. Unlike a Rayleigh quotient it cannot be
/// negative near a saddle. No driver depends on the scale enough to spend costly gradients on it.
double Exp::energy_scale(In x) {
    if ((problem_.traits().flags & PHISD_TRAIT_COSTLY_GRADIENT) != 0 &&
        !problem_.is_native(PHISD_HESSIAN_PRODUCT) && !problem_.is_native(PHISD_SPARSE_HESSIAN)) {
        return 1;
    }
    Vector v(x.size());
    Vector hv(x.size());
    Vector mv(x.size());
    for (Index i = 0; i < std::ssize(v); ++i) {
        v[i] = scatter(i);
    }
    problem_.hessian_product(x, v, hv);
    cholesky_.matrix().multiply(stabiliser_, v, mv);
    const double ratio = std::sqrt(dot(hv, hv) / dot(mv, mv));
    return std::isnormal(ratio) ? ratio : 1;
}

}  // namespace phisd::metrics
