// The stiffness operator A of a grid: its diffusion times the 3-, 5- or 7-point negative Laplacian.
#pragma once

#include <phisd/problems/strips.hpp>

namespace phisd::problems {

/// A grid with the same points along each axis.
plugin::Grid cube(Index dimensions, Index points, double spacing, double origin, Index boundary);

/// Applies A without storing it. The kernels take a whole vector and write one strip, the entries
/// from `begin` on, fused with the pointwise work that goes with them. A strip holds whole
/// points.
class Stencil {
public:
    struct Axis {
        Index points = 1;
        Index stride = 1;
        Index boundary = PHISD_BOUNDARY_NEUMANN;
        Index upper_boundary = PHISD_BOUNDARY_NEUMANN;
        double weight = 0;  ///< The diffusion over the spacing squared.

        /// How far the neighbour of `position` on that side (-1 or 1) lies in the vector. Beyond a
        /// Neumann end the neighbour is the point itself; beyond a Dirichlet end there is none.
        [[nodiscard]] std::optional<Index> neighbour(Index position, Index side) const {
            if (position + side >= 0 && position + side < points) {
                return side * stride;
            }
            if ((side < 0 ? boundary : upper_boundary) == PHISD_BOUNDARY_DIRICHLET) {
                return std::nullopt;
            }
            return boundary == PHISD_BOUNDARY_PERIODIC ? -side * (points - 1) * stride : 0;
        }
    };

    /// Throws BadInput if the grid is too large for the memory, or too fine for doubles.
    /// Of `field` it takes the components, their diffusions and the upper ends.
    explicit Stencil(const plugin::Grid& grid, const plugin::FieldInfo& field = {});

    [[nodiscard]] Index size() const { return size_; }
    [[nodiscard]] std::span<const Axis> axes() const { return std::span(axes_).first(dimensions_); }

    /// strip += A u.
    void add_product(In u, Index begin, Out strip) const;
    /// strip += u (A u) / 2, entry by entry.
    void add_energy(In u, Index begin, Out strip) const;
    /// strip = (A + diag(shift)) u, where `shift` is the strip's own.
    void shifted_product(In shift, In u, Index begin, Out strip) const;

    /// A as a matrix, with every entry stored that joins two components of a point, if `blocks`,
    /// and else every diagonal one.
    [[nodiscard]] plugin::Csr assemble(bool blocks = false) const;

    /// Of each component's diffusion in the greatest, which the axes' weights have.
    [[nodiscard]] double share(Index component) const {
        return shares_.empty() ? 1 : shares_[component];
    }

private:
    template <class Emit>
    void sweep(In u, Index begin, Index count, const Emit& emit) const;

    std::array<Axis, 3> axes_;
    std::vector<double> shares_;  ///< For each entry of a strip; empty if all are 1.
    int dimensions_;
    Index size_ = 1;
};

}  // namespace phisd::problems
