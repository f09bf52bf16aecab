#include <phisd/problems/stencil.hpp>

#include <phisd/problems/memory.hpp>

#include <fmt/format.h>

namespace phisd::problems {

namespace {

using Axes = std::array<Stencil::Axis, 3>;
using Position = std::array<Index, 3>;

/// The row beyond a Dirichlet end.
constexpr std::array<double, strip_length> zero_row{};

Position position_of(const Axes& axes, Index entry) {
    const Index point = entry / axes[0].stride;
    const Index row = point / axes[0].points;
    return {point % axes[0].points, row % axes[1].points, row / axes[1].points};
}

/// Calls `emit(offset + i, u[i], (A u)[i])` for `count` points of one row, the first at `at`.
/// Neighbours are subtracted before they are scaled: that is exact for close values, so the
/// rounding error does not grow as the mesh is refined.
template <int dimensions, class Emit>
void sweep_row(const Axes& axes, const Position& at, const double* u, Index count, Index offset,
               const Emit& emit) {
    const auto beside = [&](int axis, Index position, Index side, const double* from) {
        const std::optional<Index> step = axes[axis].neighbour(position, side);
        return step ? from + *step : zero_row.data();
    };
    const double* const south = beside(1, at[1], -1, u);
    const double* const north = beside(1, at[1], 1, u);
    const double* const below = beside(2, at[2], -1, u);
    const double* const above = beside(2, at[2], 1, u);
    const double wx = axes[0].weight;
    const double wy = axes[1].weight;
    const double wz = axes[2].weight;
    const auto point = [&](Index i, double west, double east) {
        const double centre = u[i];
        double sum = wx * ((centre - west) + (centre - east));
        if constexpr (dimensions > 1) {
            sum += wy * ((centre - south[i]) + (centre - north[i]));
        }
        if constexpr (dimensions > 2) {
            sum += wz * ((centre - below[i]) + (centre - above[i]));
        }
        emit(offset + i, centre, sum);
    };

    const Index width = axes[0].stride;
    const Index last = (count - 1) * width;
    const double* const west = beside(0, at[0], -1, u);
    const double* const east = beside(0, at[0] + count - 1, 1, u + last);
    for (Index c = 0; c < width; ++c) {
        point(c, west[c], last == 0 ? east[c] : u[width + c]);
    }
#pragma omp simd
    for (Index i = width; i < last; ++i) {
        point(i, u[i - width], u[i + width]);
    }
    for (Index c = 0; c < width && last > 0; ++c) {
        point(last + c, u[last + c - width], east[c]);
    }
}

template <int dimensions, class Emit>
void sweep_rows(const Axes& axes, In u, Index begin, Index count, const Emit& emit) {
    Position at = position_of(axes, begin);
    const Index width = axes[0].stride;
    for (Index done = 0, left = count / width; left > 0;) {
        const Index run = std::min(left, axes[0].points - at[0]);
        sweep_row<dimensions>(axes, at, &u[begin + done], run, done, emit);
        done += run * width;
        left -= run;
        at = at[1] + 1 < axes[1].points ? Position{0, at[1] + 1, at[2]} : Position{0, 0, at[2] + 1};
    }
}

template <class Emit>
void sweep_box(const Axes& axes, int dimensions, In u, Index begin, Index count, const Emit& emit) {
    if (dimensions == 1) {
        sweep_rows<1>(axes, u, begin, count, emit);
    } else if (dimensions == 2) {
        sweep_rows<2>(axes, u, begin, count, emit);
    } else {
        sweep_rows<3>(axes, u, begin, count, emit);
    }
}

/// Adds to an entry of the row being built, keeping its columns ascending. On a periodic axis of
/// two points, both neighbours are the same one.
void add_to_last_row(plugin::Csr& matrix, Index column, double value) {
    Index place = std::ssize(matrix.column);
    while (place > matrix.row_start.back() && matrix.column[place - 1] >= column) {
        --place;
    }
    if (place < std::ssize(matrix.column) && matrix.column[place] == column) {
        matrix.value[place] += value;
    } else {
        matrix.column.insert(matrix.column.begin() + place, column);
        matrix.value.insert(matrix.value.begin() + place, value);
    }
}

}  // namespace

plugin::Grid cube(Index dimensions, Index points, double spacing, double origin, Index boundary) {
    return {.size = sizeof(plugin::Grid),
            .dimensions = static_cast<std::int32_t>(dimensions),
            .points = {points, points, points},
            .spacing = {spacing, spacing, spacing},
            .origin = {origin, origin, origin},
            .boundary = {boundary, boundary, boundary},
            .diffusion = 1};
}

Stencil::Stencil(const plugin::Grid& grid, const plugin::FieldInfo& field)
    : dimensions_(grid.dimensions), size_(std::max<Index>(field.components, 1)) {
    const In diffusions =
        field.diffusion != nullptr ? In(field.diffusion, size_) : In(&grid.diffusion, 1);
    const double diffusion = std::ranges::max(diffusions);
    for (Index i = 0; i < strip_length && std::ranges::min(diffusions) < diffusion; ++i) {
        shares_.push_back(diffusions[i % size_] / diffusion);
    }
    auto unknowns = static_cast<double>(size_);
    for (int a = 0; a < dimensions_; ++a) {
        unknowns *= static_cast<double>(grid.points[a]);
    }
    affordable(unknowns);
    for (int a = 0; a < dimensions_; ++a) {
        const double weight = diffusion / (grid.spacing[a] * grid.spacing[a]);
        if (!std::isfinite(weight)) {
            throw plugin::BadInput(fmt::format(
                "the Laplacian overflows at a spacing of {:g}; use other units", grid.spacing[a]));
        }
        const Index upper =
            field.upper_boundary[a] != 0 ? field.upper_boundary[a] : grid.boundary[a];
        axes_[a] = {grid.points[a], size_, grid.boundary[a], upper, weight};
        size_ *= grid.points[a];
    }
}

template <class Emit>
void Stencil::sweep(In u, Index begin, Index count, const Emit& emit) const {
    if (shares_.empty()) {
        sweep_box(axes_, dimensions_, u, begin, count, emit);
    } else {
        sweep_box(axes_, dimensions_, u, begin, count,
                  [&emit, share = shares_.data()](Index i, double own, double au) {
                      emit(i, own, share[i] * au);
                  });
    }
}

PHISD_VECTORISED void Stencil::add_product(In u, Index begin, Out strip) const {
    sweep(u, begin, std::ssize(strip),
          [out = strip.data()](Index i, double /*u*/, double au) { out[i] += au; });
}

PHISD_VECTORISED void Stencil::add_energy(In u, Index begin, Out strip) const {
    sweep(u, begin, std::ssize(strip),
          [out = strip.data()](Index i, double own, double au) { out[i] += 0.5 * own * au; });
}

PHISD_VECTORISED void Stencil::shifted_product(In shift, In u, Index begin, Out strip) const {
    sweep(u, begin, std::ssize(strip),
          [out = strip.data(), diagonal = shift.data()](Index i, double own, double au) {
              out[i] = au + diagonal[i] * own;
          });
}

plugin::Csr Stencil::assemble(bool blocks) const {
    const Index width = axes_[0].stride;
    plugin::Csr matrix;
    matrix.row_start.reserve(size_ + 1);
    matrix.column.reserve(size_ * (Index{2} * dimensions_ + (blocks ? width : 1)));
    matrix.value.reserve(matrix.column.capacity());
    for (Index row = 0; row < size_; ++row) {
        const Position at = position_of(axes_, row);
        double diagonal = 0;
        const auto couple = [&](int a, Index side) {
            const std::optional<Index> step = axes_[a].neighbour(at[a], side);
            const double weight = share(row % width) * axes_[a].weight;
            diagonal += step == 0 ? 0 : weight;
            if (step && *step != 0) {
                add_to_last_row(matrix, row + *step, -weight);
            }
        };
        for (int a = dimensions_ - 1; a >= 0; --a) {
            couple(a, -1);
        }
        for (int a = 0; a < dimensions_; ++a) {
            couple(a, 1);
        }
        add_to_last_row(matrix, row, diagonal);
        for (Index c = 0; blocks && c < width; ++c) {
            add_to_last_row(matrix, row - row % width + c, 0);
        }
        matrix.end_row();
    }
    return matrix;
}

}  // namespace phisd::problems
