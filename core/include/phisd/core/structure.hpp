// What a problem can say about the form of its state and its matrices.
#pragma once

#include <phisd/core/block.hpp>

#include <array>
#include <string>

namespace phisd {

/// A borrowed symmetric matrix in compressed rows: both triangles, columns ascending.
struct SparseView {
    std::span<const Index> row_start;
    std::span<const Index> column;
    In value;

    [[nodiscard]] Index rows() const { return std::ssize(row_start) - 1; }
};

enum class Boundary { dirichlet, neumann, periodic };

/// One value per point of a box. Axis 0 is x and varies fastest.
struct Grid {
    struct Axis {
        Index points = 1;
        double spacing = 1;
        double origin = 0;  ///< The coordinate of the first point.
        Boundary boundary = Boundary::dirichlet;
    };
    std::vector<Axis> axes;
    double diffusion = 1;  ///< The stiffness operator is this times the negative Laplacian.

    [[nodiscard]] double cell_volume() const {
        double volume = 1;
        for (const Axis& axis : axes) {
            volume *= axis.spacing;
        }
        return volume;
    }
};

/// The unknowns are x, y and z of each atom that is not fixed.
struct Atoms {
    Vector positions;                 ///< Of every atom.
    std::vector<std::uint8_t> fixed;  ///< One per atom.
    std::vector<std::string> species;
    std::array<double, 9> cell{};
    std::array<bool, 3> periodic{};
};

/// The part of a state that this process holds.
struct Partition {
    Index rank = 0;
    Index ranks = 1;
    Index offset = 0;
    Index total = 0;  ///< Unknowns over all processes.
};

/// A state in a file format of the problem's own.
struct StateFile {
    std::string suffix;
    std::string bytes;
};

}  // namespace phisd
