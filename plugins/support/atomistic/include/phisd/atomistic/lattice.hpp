// The periodic directions of a cell.
#pragma once

#include <phisd/atomistic/vec3.hpp>

#include <array>
#include <stdexcept>

namespace phisd::atomistic {

/// A basis of space: the periodic vectors first, then unit vectors at right angles to them.
class Lattice {
public:
    /// Nothing is periodic.
    Lattice() : Lattice(nullptr, {}) {}

    /// `cell` holds three vectors. Throws std::invalid_argument if the periodic ones are dependent.
    Lattice(const double* cell, const std::array<bool, 3>& periodic) {
        for (Index axis = 0; axis < 3; ++axis) {
            if (periodic[axis]) {
                basis_[rank_++] = Vec3::load(cell + 3 * axis);
            }
        }
        const Frame frame(basis_[0], basis_[1]);
        const std::array spare{frame.first, frame.second, frame.third};
        for (Index axis = rank_; axis < 3; ++axis) {
            basis_[axis] = spare[axis];
        }
        constexpr double flat = 1e-8;  // Less relative volume than files have digits for.
        const double volume = dot(basis_[0], cross(basis_[1], basis_[2]));
        if (!(std::abs(volume) > flat * norm(basis_[0]) * norm(basis_[1]) * norm(basis_[2]))) {
            throw std::invalid_argument("the periodic vectors of the cell are zero or dependent");
        }
        for (Index axis = 0; axis < 3; ++axis) {
            dual_[axis] = (1 / volume) * cross(basis_[(axis + 1) % 3], basis_[(axis + 2) % 3]);
        }
    }

    /// The number of periodic directions.
    [[nodiscard]] Index rank() const { return rank_; }
    [[nodiscard]] Vec3 basis(Index axis) const { return basis_[axis]; }
    [[nodiscard]] double coordinate(Vec3 point, Index axis) const {
        return dot(dual_[axis], point);
    }
    /// The distance between opposite faces.
    [[nodiscard]] double height(Index axis) const { return 1 / norm(dual_[axis]); }

    [[nodiscard]] Vec3 translation(const std::array<Index, 3>& steps) const {
        Vec3 sum;
        for (Index axis = 0; axis < rank_; ++axis) {
            sum += static_cast<double>(steps[axis]) * basis_[axis];
        }
        return sum;
    }

    /// The shortest image of `offset`, if there is one within half of every height.
    [[nodiscard]] Vec3 wrap(Vec3 offset) const {
        for (Index axis = 0; axis < rank_; ++axis) {
            offset -= std::rint(coordinate(offset, axis)) * basis_[axis];
        }
        return offset;
    }

private:
    Index rank_ = 0;
    std::array<Vec3, 3> basis_{};
    std::array<Vec3, 3> dual_{};
};

}  // namespace phisd::atomistic
