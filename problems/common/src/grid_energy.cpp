#include <phisd/problems/grid_energy.hpp>

namespace phisd::problems {

GridEnergy::GridEnergy(const plugin::Host& host, const plugin::Grid& grid, Potential potential)
    : grid_(grid),
      stencil_(grid),
      strips_(host, stencil_.size()),
      potential_(std::move(potential)) {}

double GridEnergy::energy(In u) {
    return strips_.sum([&](Index begin, Out terms, int /*worker*/) {
        potential_.value(u.subspan(begin, terms.size()), terms);
        stencil_.add_energy(u, begin, terms);
    });
}

void GridEnergy::gradient(In u, Out g) {
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        potential_.slope(u.subspan(begin, count), g.subspan(begin, count));
        stencil_.add_product(u, begin, g.subspan(begin, count));
    });
}

void GridEnergy::linearize(In u) {
    curvature_.resize(u.size());
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        potential_.curvature(u.subspan(begin, count), Out(curvature_).subspan(begin, count));
    });
}

void GridEnergy::hessian_product(In u, In v, Out hv) {
    if (curvature_.empty()) {
        linearize(u);
    }
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        stencil_.shifted_product(In(curvature_).subspan(begin), v, begin, hv.subspan(begin, count));
    });
}

const plugin::Csr& GridEnergy::sparse_hessian(In u) {
    if (stiffness_diagonal_.empty()) {
        hessian_ = stiffness_.value.empty() ? stencil_.assemble() : stiffness_;
        stiffness_diagonal_.resize(size());
        for (Index row = 0; row < size(); ++row) {
            stiffness_diagonal_[row] = hessian_.value[diagonal_entry(row)];
        }
    }
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        std::array<double, strip_length> curvature;
        potential_.curvature(u.subspan(begin, count), Out(curvature).first(count));
        for (Index row = begin; row < begin + count; ++row) {
            hessian_.value[diagonal_entry(row)] = stiffness_diagonal_[row] + curvature[row - begin];
        }
    });
    return hessian_;
}

const plugin::Csr& GridEnergy::stiffness() {
    if (stiffness_.value.empty()) {
        stiffness_ = stencil_.assemble();
    }
    return stiffness_;
}

Index GridEnergy::diagonal_entry(Index row) const {
    Index entry = hessian_.row_start[row];
    while (hessian_.column[entry] != row) {
        ++entry;
    }
    return entry;
}

}  // namespace phisd::problems
