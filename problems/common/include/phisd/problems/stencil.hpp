// The stiffness operator A of a grid: its diffusion times the 3-, 5- or 7-point negative Laplacian.
#pragma once

#include <phisd/problems/strips.hpp>

namespace phisd::problems {

/// A grid with the same points along each axis.
plugin::Grid cube(Index dimensions, Index points, double spacing, double origin, Index boundary);

/// Applies A without storing it. The kernels take a whole vector and write one strip, the entries
/// from `begin` on, fused with the pointwise work that goes with them.
class Stencil {
public:
    struct Axis {
        Index points = 1;
        Index stride = 1;
        Index boundary = PHISD_BOUNDARY_NEUMANN;
        double weight = 0;  ///< The diffusion over the spacing squared.

        /// How far the neighbour of `position` on that side (-1 or 1) lies in the vector. Beyond a
        /// Neumann end the neighbour is the point itself; beyond a Dirichlet end there is none.
        [[nodiscard]] std::optional<Index> neighbour(Index position, Index side) const {
            if (position + side >= 0 && position + side < points) {
                return side * stride;
            }
            if (boundary == PHISD_BOUNDARY_DIRICHLET) {
                return std::nullopt;
            }
            return boundary == PHISD_BOUNDARY_PERIODIC ? -side * (points - 1) * stride : 0;
        }
    };

    /// Throws BadInput if the grid is too large for the memory, or too fine for doubles.
    explicit Stencil(const plugin::Grid& grid);

    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] std::span<const Axis> axes() const { return std::span(axes_).first(dimensions_); }

    /// strip += A u.
    void add_product(In u, Index begin, Out strip) const;
    /// strip += u (A u) / 2, entry by entry.
    void add_energy(In u, Index begin, Out strip) const;
    /// strip = (A + diag(shift)) u.
    void shifted_product(In shift, In u, Index begin, Out strip) const;

    /// A as a matrix, with every diagonal entry stored.
    [[nodiscard]] plugin::Csr assemble() const;

private:
    std::array<Axis, 3> axes_;
    int dimensions_;
    Index size_ = 1;
};

}  // namespace phisd::problems
