#include "fft/axis.hpp"

#include <numbers>

namespace phisd::metrics {

double Axis::lowest_eigenvalue() const {
    if (upper() != boundary) {
        return eigenvalue(std::numbers::pi / static_cast<double>(2 * points + 1));
    }
    return boundary == PHISD_BOUNDARY_DIRICHLET
               ? eigenvalue(std::numbers::pi / static_cast<double>(points + 1))
               : 0;
}

void Axis::add_product(In v, Out out) const {
    const Index last = (points - 1) * stride;
    for (Index base = 0; base < std::ssize(v); base += points * stride) {
        // Each bond between neighbours, seen from one end and then from the other.
        for (Index i = base; i < base + last; ++i) {
            out[i] += coupling * (v[i] - v[i + stride]);
        }
        for (Index i = base; i < base + last; ++i) {
            out[i + stride] += coupling * (v[i + stride] - v[i]);
        }
        const double wraps = boundary == PHISD_BOUNDARY_PERIODIC ? 1 : 0;
        const double below = boundary == PHISD_BOUNDARY_NEUMANN ? 0 : coupling;
        const double above = upper() == PHISD_BOUNDARY_NEUMANN ? 0 : coupling;
        for (Index i = base; i < base + stride; ++i) {
            out[i] += below * (v[i] - wraps * v[i + last]);
            out[i + last] += above * (v[i + last] - wraps * v[i]);
        }
    }
}

std::vector<Axis> axes_of(const plugin::Grid& grid, const plugin::FieldInfo& field) {
    std::vector<Axis> axes;
    Index stride = 1;
    for (int a = 0; a < grid.dimensions; ++a) {
        const double coupling = grid.diffusion / (grid.spacing[a] * grid.spacing[a]);
        if (!std::isfinite(coupling) || coupling < 0) {
            throw BadInput("the grid needs a positive spacing and a diffusion of at least 0");
        }
        axes.push_back(
            {grid.points[a], stride, grid.boundary[a], coupling, field.upper_boundary[a]});
        stride *= grid.points[a];
    }
    return axes;
}

}  // namespace phisd::metrics
