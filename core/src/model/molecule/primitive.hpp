// One internal coordinate: a function of the positions of two to four atoms.
#pragma once

#include "linalg/algebra.hpp"

#include <array>

namespace phisd::molecule {

using Vec3 = Eigen::Vector3d;

/// An atom, or a periodic image of it.
struct Site {
    Index atom = 0;
    Vec3 shift = Vec3::Zero();

    [[nodiscard]] Vec3 place(In positions) const { return Vec3::Map(&positions[3 * atom]) + shift; }
};

struct Primitive {
    /// An angle has no derivative where it is straight. There a linear bend serves: the part along
    /// `axis` of the sum of the two bonds' directions.
    enum class Kind { stretch, angle, linear_bend, torsion };

    struct Value {
        double value = 0;
        std::array<Vec3, 4> slopes;  ///< For each site.
    };

    [[nodiscard]] int site_count() const {
        return kind == Kind::stretch ? 2 : kind == Kind::torsion ? 4 : 3;
    }
    [[nodiscard]] Value at(In positions) const;
    /// For a torsion, the shorter way round.
    [[nodiscard]] double change(double from, double to) const;

    Kind kind = Kind::stretch;
    std::array<Site, 4> sites;  ///< An angle's vertex is the second.
    double stiffness = 0;       ///< In eV and Å or radians.
    double stride = 1;          ///< How many Å of a step a unit change counts for.
    Vec3 axis = Vec3::Zero();
};

/// Its derivative by the coordinates of the atoms that are not fixed.
SmallVector free_slopes(const Primitive& primitive, const Atoms& atoms);

}  // namespace phisd::molecule
