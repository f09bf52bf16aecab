// What a problem can say about the form of its state and its matrices.
#pragma once

#include <phisd/core/block.hpp>

#include <array>
#include <optional>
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

/// Values at the points of a box. A point's components lie together; then axis 0, which is x,
/// varies fastest.
struct Grid {
    struct Axis {
        Index points = 1;
        double spacing = 1;
        double origin = 0;  ///< The coordinate of the first point.
        Boundary boundary = Boundary::dirichlet;
        std::optional<Boundary> upper_boundary;  ///< If the upper end is of the other kind.

        [[nodiscard]] Boundary upper() const { return upper_boundary.value_or(boundary); }
    };
    std::vector<Axis> axes;
    double diffusion = 1;  ///< The stiffness operator is this times the negative Laplacian.

    std::vector<std::string> names;    ///< Of the components, if there are several.
    Vector diffusions;                 ///< With `names`: each one's. `diffusion` is the greatest.
    std::vector<std::uint8_t> inside;  ///< Which points are unknowns; empty if all are.
    Vector outside;                    ///< A box with the other points' values; empty if 0.
    bool has_boundary_data = false;    ///< The values beyond Dirichlet ends need not be 0.
    bool has_symbol = false;           ///< See `Problem::symbol`.
    bool is_lattice = false;           ///< The points are sites, and stand for no continuum.

    [[nodiscard]] Index points() const;
    [[nodiscard]] Index components() const { return names.empty() ? 1 : std::ssize(names); }
    /// The values in the whole box, unknowns or not.
    [[nodiscard]] Index box_size() const { return points() * components(); }
    /// Whether `axes` and `diffusion` say all, with one kind of boundary for each axis.
    [[nodiscard]] bool is_plain() const;

    /// Values at every point of the box: `elsewhere`, or else `outside`, where there is no unknown.
    [[nodiscard]] Vector fill_box(In unknowns, std::optional<double> elsewhere = {}) const;
    [[nodiscard]] Vector unknowns_of(Vector box) const;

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
