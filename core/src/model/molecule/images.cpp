#include "model/molecule/images.hpp"

namespace phisd::molecule {

std::vector<Vec3> images(const Atoms& atoms, const Vec3& offset, double reach) {
    Small cell(3, std::ranges::count(atoms.periodic, true));
    for (Index a = 0, column = 0; a < 3; ++a) {
        if (atoms.periodic.at(a)) {
            cell.col(column++) = Vec3::Map(&atoms.cell.at(3 * a));
        }
    }
    std::vector<Vec3> shifts{Vec3::Zero()};
    for (Index a = 0; a < cell.cols(); ++a) {
        const Vec3 dual =
            cell * solve_positive(cell.transpose() * cell, SmallVector::Unit(cell.cols(), a));
        const double nearest = -dual.dot(offset);
        const double span = reach * dual.norm();
        std::vector<Vec3> more;
        for (Index m = std::llround(nearest - span); m <= std::llround(nearest + span); ++m) {
            for (const Vec3& shift : shifts) {
                more.emplace_back(shift + static_cast<double>(m) * cell.col(a));
            }
        }
        shifts = std::move(more);
    }
    return shifts;
}

Primitive stretch_between(const Atoms& atoms, Index first, Index second) {
    const Vec3 direct = Site{second}.place(atoms.positions) - Site{first}.place(atoms.positions);
    const double wrapped = (direct + images(atoms, direct, 0).front()).norm();
    const Vec3 shift = std::ranges::min(images(atoms, direct, wrapped), {},
                                        [&](const Vec3& each) { return (direct + each).norm(); });
    return {Primitive::Kind::stretch, {Site{first}, Site{second, shift}}};
}

Index count_fragments(const Atoms& atoms, double reach) {
    std::vector<Index> order(atoms.positions.size() / 3);
    std::iota(order.begin(), order.end(), 0);
    Index count = 0;
    // The atoms before `placed` belong to the fragments counted so far.
    for (auto next = order.begin(), placed = next; next != order.end(); ++next) {
        if (next == placed) {
            ++count;
            ++placed;
        }
        placed = std::partition(placed, order.end(), [&](Index other) {
            return stretch_between(atoms, *next, other).at(atoms.positions).value < reach;
        });
    }
    return count;
}

}  // namespace phisd::molecule
