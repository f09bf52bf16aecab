#include "files/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

namespace phisd::host {
namespace {

/// Where point `i` of the axis lies, counted in points of an axis that has `from` of them.
double source_position(const Grid::Axis& axis, Index i, Index from) {
    const auto place = static_cast<double>(i);
    const auto old_points = static_cast<double>(from);
    const auto points = static_cast<double>(axis.points);
    const auto margin = [](Boundary end) { return end == Boundary::dirichlet ? 1 : 0.5; };
    if (axis.boundary != Boundary::periodic) {
        const double lower = margin(axis.boundary);
        const double extra = lower + margin(axis.upper()) - 1;
        return (place + lower) * (old_points + extra) / (points + extra) - lower;
    }
    // Periodic points are the centres of cells if the first is half a cell in.
    const double cells_in = std::abs(std::remainder(axis.origin / axis.spacing, 1.0));
    const double offset = cells_in > 0.25 ? 0.5 : 0;
    return (place + offset) * old_points / points - offset;
}

/// The point whose value stands at `i`, which may be one beyond an end; -1 for the value 0.
Index source_point(const Grid& grid, const Grid::Axis& axis, Index i, Index points) {
    const Boundary end = i < 0 ? axis.boundary : axis.upper();
    if (end == Boundary::dirichlet && !grid.has_boundary_data) {
        return i < points ? i : -1;
    }
    return end == Boundary::periodic ? (i + points) % points : std::clamp<Index>(i, 0, points - 1);
}

/// Along one axis, whose neighbouring points are `stride` entries apart, onto some of its points.
Vector interpolate_axis(const Vector& values, Index from, Index stride, const Grid& grid,
                        const Grid::Axis& axis, Slice onto) {
    const Index slabs = std::ssize(values) / (from * stride);
    Vector result(slabs * onto.count * stride);
    for (Index i = 0; i < onto.count; ++i) {
        const double position = source_position(axis, onto.first + i, from);
        const double below = std::floor(position);
        for (const Index side : {0, 1}) {
            const Index point = source_point(grid, axis, static_cast<Index>(below) + side, from);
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
    const Index width = grid.components();
    std::string components = width > 1 ? fmt::format(" NumberOfComponents=\"{}\"", width) : "";
    for (Index c = 0; const std::string& name : grid.names) {
        components += fmt::format(" ComponentName{}=\"", c++);
        for (const char letter : name) {  // A plugin's names may hold anything.
            components += std::isalnum(static_cast<unsigned char>(letter)) != 0 ? letter : '_';
        }
        components += '"';
    }
    const auto add = [&](Index j, const char* type, const std::string& name,
                         const std::string& more) {
        arrays += fmt::format(
            "<DataArray type=\"{}\" Name=\"{}\"{} format=\"appended\" offset=\"{}\"/>\n", type,
            name, more, j * (array_bytes + sizeof array_bytes));
    };
    for (Index j = 0; j <= modes; ++j) {
        add(j, "Float64", j == 0 ? "x" : fmt::format("mode_{}", j), components);
    }
    if (!grid.inside.empty()) {
        add(modes + 1, "UInt8", "inside", "");
    }
    return fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
<ImageData WholeExtent="{0}" Origin="{1}" Spacing="{2}">
<Piece Extent="{0}">
<PointData {4}="x">
{3}</PointData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_)",
                       extent, origin, spacing, arrays, width == 3 ? "Vectors" : "Scalars");
}

}  // namespace

Shape grid_shape(const Grid& grid) {
    Shape shape;
    for (const Grid::Axis& axis : grid.axes) {
        shape.insert(shape.begin(), axis.points);
    }
    if (grid.components() > 1) {
        shape.push_back(grid.components());
    }
    return shape;
}

Vector interpolate(Vector values, const Shape& shape, const Grid& grid, Slice slice) {
    // The last axis comes first, so that only the planes which the slice meets are ever made.
    const Index plane = grid.box_size() / grid.axes.back().points;
    slice = slice.within(grid.box_size());
    const Index first = slice.first / plane;
    const Index planes = (slice.first + slice.count + plane - 1) / plane - first;
    values = interpolate_axis(values, shape[0], std::ssize(values) / shape[0], grid,
                              grid.axes.back(), {first, planes});
    Index stride = grid.components();
    auto from = shape.rbegin();
    for (const Grid::Axis& axis : std::span(grid.axes).first(grid.axes.size() - 1)) {
        values = interpolate_axis(values, *from++, stride, grid, axis, {0, axis.points});
        stride *= axis.points;
    }
    return Slice{slice.first - first * plane, slice.count}.of(std::move(values));
}

void write_vti(AtomicFile& file, const Grid& grid, In x, ConstBlock modes, const Slices& slices) {
    const std::uint64_t bytes = grid.box_size() * sizeof(double);
    file.write(vti_header(grid, modes.cols, bytes));
    for (Index j = 0; j <= modes.cols; ++j) {
        file.write(std::string_view(reinterpret_cast<const char*>(&bytes), sizeof bytes));
        file.write(j == 0 ? x : modes.col(j - 1), slices);
    }
    if (const std::uint64_t count = grid.inside.size(); count > 0) {
        file.write(std::string_view(reinterpret_cast<const char*>(&count), sizeof count));
        file.write(std::string_view(reinterpret_cast<const char*>(grid.inside.data()), count));
    }
    file.write(std::string_view("\n</AppendedData>\n</VTKFile>\n"));
}

}  // namespace phisd::host
