#include "fft/axis.hpp"

#include <numbers>

namespace phisd::metrics {

double Axis::lowest_eigenvalue() const {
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
        if (boundary != PHISD_BOUNDARY_NEUMANN) {
            const double wraps = boundary == PHISD_BOUNDARY_PERIODIC ? 1 : 0;
            for (Index i = base; i < base + stride; ++i) {
                out[i] += coupling * (v[i] - wraps * v[i + last]);
                out[i + last] += coupling * (v[i + last] - wraps * v[i]);
            }
        }
    }
}

std::vector<Axis> axes_of(const plugin::Grid& grid, Index n) {
    std::vector<Axis> axes;
    Index stride = 1;
    for (int a = 0; a < grid.dimensions; ++a) {
        const double coupling = grid.diffusion / (grid.spacing[a] * grid.spacing[a]);
        if (!std::isfinite(coupling) || coupling < 0) {
            throw BadInput("the grid needs a positive spacing and a diffusion of at least 0");
        }
        axes.push_back({grid.points[a], stride, grid.boundary[a], coupling});
        stride *= grid.points[a];
    }
    if (axes.empty() || stride != n) {
        throw BadInput("the grid has " + std::to_string(stride) + " points, but the problem has " +
                       std::to_string(n) + " unknowns; use laplacian");
    }
    return axes;
}

}  // namespace phisd::metrics
