#include "explore/path/atom_layout.hpp"

#include <Eigen/LU>

namespace phisd::path {

std::optional<AtomLayout> AtomLayout::of(Problem& problem, In x) {
    if (!problem.traits().has_atoms) {
        return std::nullopt;
    }
    AtomLayout layout;
    layout.atoms = problem.atoms(x);
    for (Index i = 0; i < std::ssize(layout.atoms.fixed); ++i) {
        if (layout.atoms.fixed[i] == 0) {
            layout.free.push_back(i);
        }
    }
    Eigen::Matrix3d open = Eigen::Matrix3d::Identity();
    for (Index axis = 0; axis < 3; ++axis) {
        if (layout.atoms.periodic.at(axis)) {
            layout.cell_.col(axis) = Eigen::Vector3d::Map(&layout.atoms.cell.at(3 * axis));
            open(axis, axis) = 0;
        }
    }
    const Eigen::Matrix3d products = layout.cell_.transpose() * layout.cell_ + open;
    layout.dual_ = products.inverse() * layout.cell_.transpose();
    return 3 * layout.free.size() == x.size() ? std::optional(layout) : std::nullopt;
}

Positions AtomLayout::positions(In x) const {
    Positions all = Positions::Map(atoms.positions.data(), 3, std::ssize(atoms.fixed));
    for (Index k = 0; k < std::ssize(free); ++k) {
        all.col(free[k]) = Eigen::Vector3d::Map(&x[3 * k]);
    }
    return all;
}

Vector AtomLayout::unknowns(const Positions& positions) const {
    Vector x(3 * free.size());
    for (Index k = 0; k < std::ssize(free); ++k) {
        Eigen::Vector3d::Map(&x[3 * k]) = positions.col(free[k]);
    }
    return x;
}

Eigen::Vector3d AtomLayout::wrapping(const Eigen::Vector3d& offset) const {
    return -cell_ * (dual_ * offset).array().rint().matrix();
}

// Along a minimum spanning tree, by Prim's algorithm.
Positions AtomLayout::in_one_piece(Positions positions) const {
    if (cell_.isZero()) {
        return positions;
    }
    SmallVector gap = SmallVector::Constant(positions.cols(), infinity);
    std::vector<Index> waiting(positions.cols() - 1);
    std::iota(waiting.begin(), waiting.end(), 1);
    for (Index last = 0; !waiting.empty(); std::erase(waiting, last)) {
        for (const Index i : waiting) {
            Eigen::Vector3d offset = positions.col(i) - positions.col(last);
            offset += wrapping(offset);
            if (offset.norm() < gap[i]) {
                gap[i] = offset.norm();
                positions.col(i) = positions.col(last) + offset;
            }
        }
        last = std::ranges::min(waiting, {}, [&](Index i) { return gap[i]; });
    }
    return positions;
}

}  // namespace phisd::path
