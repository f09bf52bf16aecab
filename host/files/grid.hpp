// States on a grid.
#pragma once

#include <phisd/core/structure.hpp>

#include "files/output.hpp"

namespace phisd::host {

/// (nz, ny, nx, components), as far as there are axes and several components.
Shape grid_shape(const Grid& grid);

/// Linear interpolation onto `grid` from one with `shape` points, the same box and the same
/// boundaries and components.
Vector interpolate(Vector values, const Shape& shape, const Grid& grid, Slice slice = {});

/// VTK image data for ParaView, with the point arrays "x", "mode_1", "mode_2" and so on. They fill
/// the box, and "inside" marks any domain.
void write_vti(AtomicFile& file, const Grid& grid, In x, ConstBlock modes, const Slices& slices);

}  // namespace phisd::host
