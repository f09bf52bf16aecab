#include "linalg/grid_transfer.hpp"

#include "linalg/algebra.hpp"
#include "linalg/kernels.hpp"

namespace phisd {

namespace {

constexpr int coefficients = 6;

constexpr Index least_vector_stride = 8;

/// Points in one task for the threads.
constexpr Index transfer_task_points = 1 << 14;

/// The weights that give a fitted polynomial's value at 0 from values at `places`, which lie within
/// (-1, 1). The fit trusts the outer ones less, which keeps short waves from aliasing.
void fit_weights(In places, Out weights) {
    using Powers = Eigen::Matrix<double, coefficients, 1>;
    const auto powers = [](double t) {
        Powers all = Powers::Ones();
        for (int p = 1; p < coefficients; ++p) {
            all[p] = all[p - 1] * t;
        }
        return all;
    };
    const auto trust = [](double t) { return (1 - t * t) * (1 - t * t); };
    Eigen::Matrix<double, coefficients, coefficients> normal = decltype(normal)::Zero();
    for (const double t : places) {
        normal += trust(t) * powers(t) * powers(t).transpose();
    }
    const SmallVector dual = solve_positive(normal, Powers::Unit(0));
    std::ranges::transform(places, weights.begin(),
                           [&](double t) { return trust(t) * dual.dot(powers(t)); });
}

/// The same for the polynomial through all of them.
void lagrange_weights(In places, Out weights) {
    for (std::size_t j = 0; j < places.size(); ++j) {
        weights[j] = 1;
        for (std::size_t k = 0; k < places.size(); ++k) {
            weights[j] *= k == j ? 1 : places[k] / (places[k] - places[j]);
        }
    }
}

/// The point whose value is found at position j, which may lie beyond an end; -1 if it is zero.
Index point_at(const Grid::Axis& axis, Index j) {
    const Index n = axis.points;
    if (axis.boundary == Boundary::periodic) {
        return (j % n + n) % n;
    }
    while (j < 0 || j >= n) {
        if ((j < 0 ? axis.boundary : axis.upper()) == Boundary::dirichlet) {
            return -1;
        }
        j = j < 0 ? -1 - j : 2 * n - 1 - j;
    }
    return j;
}

/// The greatest of |a - 2b + c| for entries that are `stride` apart, where b is every `width`-th
/// from `first` to before `last`. NaN is passed over.
double bend(In values, Index stride, Index first, Index last, Index width) {
    double largest = 0;
    for (Index i = first; i < last; i += width) {
        largest =
            std::max(largest, std::abs(values[i - stride] - 2 * values[i] + values[i + stride]));
    }
    return largest;
}

}  // namespace

GridTransfer::Line::Line(const Grid::Axis& old_axis, const Grid::Axis& new_axis, bool zero_ends)
    : from(old_axis.points), to(new_axis.points) {
    if (from == to) {
        return;
    }
    const double ratio = new_axis.spacing / old_axis.spacing;
    width = to > from ? coefficients
                      : std::clamp<Index>(2 * std::llround(ratio * (coefficients + 2) / 2),
                                          coefficients, from);
    points.resize(to * width);
    weights.resize(points.size());
    Vector places(width);
    for (Index i = 0; i < to; ++i) {
        const double centre =
            (new_axis.origin - old_axis.origin) / old_axis.spacing + static_cast<double>(i) * ratio;
        Index first = static_cast<Index>(std::floor(centre)) - (width - 1) / 2;
        // Nothing is known beyond the zeros at a Dirichlet end, or of other values there.
        const Index known = zero_ends ? 1 : 0;
        if (old_axis.upper() == Boundary::dirichlet) {
            first = std::min(first, from + known - width);
        }
        if (old_axis.boundary == Boundary::dirichlet) {
            first = std::max(first, -known);
        }
        const double reach = 1 + std::max(centre - static_cast<double>(first),
                                          static_cast<double>(first + width - 1) - centre);
        for (Index j = 0; j < width; ++j) {
            places[j] = (static_cast<double>(first + j) - centre) / reach;
        }
        const Out row = Out(weights).subspan(i * width, width);
        to > from ? lagrange_weights(places, row) : fit_weights(places, row);
        for (Index j = 0; j < width; ++j) {
            const Index point = point_at(old_axis, first + j);
            points[i * width + j] = std::max<Index>(point, 0);
            row[j] = point < 0 ? 0 : row[j];
        }
    }
}

void GridTransfer::Line::apply(ThreadPool& pool, Index stride, In in, Out out) const {
    const Index rows = std::ssize(out) / stride;
    const Index grain = 1 + transfer_task_points / stride;
    auto body = [&](Index task) {
        std::vector<const double*> terms(width);
        kernels::Combination combination;
        Vector room(kernels::combine_room(width));
        for (Index row = task * grain; row < std::min(rows, (task + 1) * grain); ++row) {
            const double* line = &in[row / to * from * stride];
            const Index first = row % to * width;
            double* target = &out[row * stride];
            if (stride < least_vector_stride) {
                for (Index i = 0; i < stride; ++i) {
                    target[i] = std::transform_reduce(
                        &weights[first], &weights[first] + width, &points[first], 0.0, std::plus(),
                        [&](double weight, Index at) { return weight * line[at * stride + i]; });
                }
                continue;
            }
            for (Index j = 0; j < width; ++j) {
                terms[j] = line + points[first + j] * stride;
            }
            combination.assign(width, In(weights).subspan(first, width), 1);
            kernels::combine(terms, combination, {&target, 1}, 0, stride, room.data());
        }
    };
    pool.run((rows + grain - 1) / grain,
             [](void* data, Index task, std::int32_t /*worker*/) {
                 (*static_cast<decltype(body)*>(data))(task);
             },
             &body);
}

GridTransfer::GridTransfer(const Grid& from, const Grid& to, Kind kind)
    : from_(from), to_(to), kind_(kind) {
    for (std::size_t a = 0; a < from.axes.size(); ++a) {
        lines_.emplace_back(from.axes[a], to.axes[a],
                            kind == Kind::direction || !from.has_boundary_data);
    }
}

void GridTransfer::apply(ThreadPool& pool, In from, Out to) const {
    if (from_.inside.empty() && to_.inside.empty()) {
        apply_to_box(pool, from, to);
        return;
    }
    Vector box(to_.box_size());
    apply_to_box(pool, kind_ == Kind::state ? from_.fill_box(from) : from_.fill_box(from, 0), box);
    std::ranges::copy(to_.unknowns_of(std::move(box)), to.begin());
}

void GridTransfer::apply_to_box(ThreadPool& pool, In from, Out to) const {
    std::vector<Index> order;
    std::vector<Index> shape;
    for (const Line& line : lines_) {
        if (line.width > 0) {
            order.push_back(std::ssize(shape));
        }
        shape.push_back(line.from);
    }
    // The first axis has no vector loop, so its turn comes while the field is small.
    if (to.size() < from.size()) {
        std::ranges::reverse(order);
    }
    Vector held;
    for (const Index a : order) {
        const Line& line = lines_[a];
        Vector next(a == order.back() ? 0 : std::ssize(from) / line.from * line.to);
        line.apply(
            pool,
            std::reduce(shape.begin(), shape.begin() + a, from_.components(), std::multiplies()),
            from, a == order.back() ? to : Out(next));
        shape[a] = line.to;
        from = held = std::move(next);
    }
}

Vector roughness(const Grid& grid, In field, Index offset) {
    const Vector box = grid.inside.empty() ? Vector() : grid.fill_box(field, not_known);
    field = box.empty() ? field : box;
    const Index width = grid.components();
    Vector largest(width);
    Index stride = width;
    for (const Grid::Axis& axis : grid.axes) {
        const Index span = axis.points * stride;
        for (Index base = -(offset % span); base < std::ssize(field); base += span) {
            const Index first = std::max<Index>(base, 0) + stride;
            const Index last = std::min(base + span, std::ssize(field)) - stride;
            for (Index c = 0; c < width; ++c) {
                double& most = largest[(offset + first + c) % width];
                most = std::max(most, bend(field, stride, first + c, last, width));
            }
        }
        stride = span;
    }
    return largest;
}

}  // namespace phisd
