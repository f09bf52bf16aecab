#include "files/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace phisd::host {
namespace {

/// Where point `i` of the axis lies, counted in points of an axis that has `from` of them.
double source_position(const Grid::Axis& axis, Index i, Index from) {
    const auto place = static_cast<double>(i);
    const auto old_points = static_cast<double>(from);
    const auto points = static_cast<double>(axis.points);
    if (axis.boundary == Boundary::dirichlet) {
        return (place + 1) * (old_points + 1) / (points + 1) - 1;
    }
    // Neumann points are the centres of cells. Periodic ones are if the first is half a cell in.
    const double cells_in = std::abs(std::remainder(axis.origin / axis.spacing, 1.0));
    const double offset = axis.boundary == Boundary::neumann || cells_in > 0.25 ? 0.5 : 0;
    return (place + offset) * old_points / points - offset;
}

/// The point whose value stands at `i`, which may be one beyond an end; -1 for the value 0.
Index source_point(Boundary boundary, Index i, Index points) {
    if (boundary == Boundary::dirichlet) {
        return i < points ? i : -1;
    }
    return boundary == Boundary::neumann ? std::clamp<Index>(i, 0, points - 1)
                                         : (i + points) % points;
}

/// Along one axis, whose neighbouring points are `stride` entries apart, onto some of its points.
Vector interpolate_axis(const Vector& values, Index from, Index stride, const Grid::Axis& axis,
                        Slice onto) {
    const Index slabs = std::ssize(values) / (from * stride);
    Vector result(slabs * onto.count * stride);
    for (Index i = 0; i < onto.count; ++i) {
        const double position = source_position(axis, onto.first + i, from);
        const double below = std::floor(position);
        for (const Index side : {0, 1}) {
            const Index point = source_point(axis.boundary, static_cast<Index>(below) + side, from);
            const double weight = side == 0 ? 1 - (position - below) : position - below;
            for (Index slab = 0; slab < slabs && point >= 0; ++slab) {
                for (Index j = 0; j < stride; ++j) {
                    result[(slab * onto.count + i) * stride + j] +=
                        weight * values[(slab * from + point) * stride + j];
                }
            }
        }
    }
    return result;
}

Index grid_points(const Grid& grid) {
    Index points = 1;
    for (const Grid::Axis& axis : grid.axes) {
        points *= axis.points;
    }
    return points;
}

std::string vti_header(const Grid& grid, Index modes, std::uint64_t array_bytes) {
    std::string extent;
    std::string origin;
    std::string spacing;
    for (std::size_t a = 0; a < 3; ++a) {
        const Grid::Axis axis = a < grid.axes.size() ? grid.axes[a] : Grid::Axis{};
        const char* gap = a == 0 ? "" : " ";
        extent += fmt::format("{}0 {}", gap, axis.points - 1);
        origin += fmt::format("{}{}", gap, axis.origin);
        spacing += fmt::format("{}{}", gap, axis.spacing);
    }
    std::string arrays;
    for (Index j = 0; j <= modes; ++j) {
        arrays += fmt::format(
            "<DataArray type=\"Float64\" Name=\"{}\" format=\"appended\" offset=\"{}\"/>\n",
            j == 0 ? "x" : fmt::format("mode_{}", j), j * (array_bytes + sizeof array_bytes));
    }
    return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{0}" Origin="{1}" Spacing="{2}">
<Piece Extent="{0}">
<PointData Scalars="x">
{3}</PointData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_)",
                       extent, origin, spacing, arrays);
}

}  // namespace

Shape grid_shape(const Grid& grid) {
    Shape shape;
    for (const Grid::Axis& axis : grid.axes) {
        shape.insert(shape.begin(), axis.points);
    }
    return shape;
}

Vector interpolate(Vector values, const Shape& shape, const Grid& grid, Slice slice) {
    // The last axis comes first, so that only the planes which the slice meets are ever made.
    const Index plane = grid_points(grid) / grid.axes.back().points;
    slice = slice.within(grid_points(grid));
    const Index first = slice.first / plane;
    const Index planes = (slice.first + slice.count + plane - 1) / plane - first;
    values = interpolate_axis(values, shape[0], std::ssize(values) / shape[0], grid.axes.back(),
                              {first, planes});
    Index stride = 1;
    auto from = shape.rbegin();
    for (const Grid::Axis& axis : std::span(grid.axes).first(grid.axes.size() - 1)) {
        values = interpolate_axis(values, *from++, stride, axis, {0, axis.points});
        stride *= axis.points;
    }
    return Slice{slice.first - first * plane, slice.count}.of(std::move(values));
}

void write_vti(AtomicFile& file, const Grid& grid, In x, ConstBlock modes, const Slices& slices) {
    const std::uint64_t bytes = grid_points(grid) * sizeof(double);
    file.write(vti_header(grid, modes.cols, bytes));
    for (Index j = 0; j <= modes.cols; ++j) {
        file.write(std::string_view(reinterpret_cast<const char*>(&bytes), sizeof bytes));
        file.write(j == 0 ? x : modes.col(j - 1), slices);
    }
    file.write(std::string_view("\n</AppendedData>\n</VTKFile>\n"));
}

}  // namespace phisd::host
