#include "density.hpp"

#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/site_formula.hpp>

#include <numeric>

namespace phisd::field {

using formula::first_component;

namespace {

constexpr Index least_task_points = 4096;

plugin::Grid with_margin(plugin::Grid grid) {
    for (int a = 0; a < grid.dimensions; ++a) {
        grid.points[a] += 2;
        grid.origin[a] -= grid.spacing[a];
    }
    return grid;
}

Index end_at(const formula::FieldSettings& settings, int axis, Index position) {
    const Index upper = settings.upper_boundary[axis];
    return position >= 0 && upper != 0 ? upper : settings.grid.boundary[axis];
}

/// The point whose value is found at a position: beyond a Dirichlet end, that position itself.
Position source_of(const formula::FieldSettings& settings, Position at) {
    for (int a = 0; a < settings.grid.dimensions; ++a) {
        const Index n = settings.grid.points[a];
        const Index end = end_at(settings, a, at[a]);
        if (end == PHISD_BOUNDARY_PERIODIC) {
            at[a] = (at[a] + n) % n;
        } else if (end == PHISD_BOUNDARY_NEUMANN) {
            at[a] = at[a] < 0 ? 0 : std::min(at[a], n - 1);
        }
    }
    return at;
}

PHISD_VECTORISED void write_differences(const double* from, const double* to, double factor,
                                        Out out) {
    const Index count = std::ssize(out);
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] = factor * (to[i] - from[i]);
    }
}

PHISD_VECTORISED void add_scaled(double factor, const double* values, Index count, double* out) {
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] += factor * values[i];
    }
}

}  // namespace

Density::Derivatives::Derivatives(formula::Term density, Index variables) {
    for (const auto& [variable, slope] : formula::gradient(density)) {
        if (variable >= first_component) {
            by.push_back(variable);
            slopes.push_back(slope);
        }
    }
    if (slopes.empty()) {  // The density is piecewise constant.
        by.push_back(first_component);
        slopes.push_back(density.number(0));
    }
    for (const formula::Partials& row : formula::jacobian(slopes)) {
        std::vector<formula::Term> terms;
        for (const auto& [variable, entry] : row) {
            if (variable >= first_component) {
                terms.push_back(entry * density.graph->variable(variables + variable));
            }
        }
        products.push_back(density.graph->sum(terms));
    }
}

Density::Density(const plugin::Host& host, const formula::FieldSettings& settings,
                 formula::Term density, const Domain& domain)
    : host_(host),
      padded_(with_margin(settings.grid)),
      strides_{1, padded_.points[0], padded_.points[0] * padded_.points[1]},
      points_(strides_[2] * padded_.points[2]),
      width_(settings.components()),
      variables_(settings.density_variables()),
      derivatives_(density, variables_),
      value_({&density, 1}, host.threads()),
      slopes_(derivatives_.slopes, host.threads()),
      products_(derivatives_.products, host.threads()),
      state_(points_ * width_),
      direction_(state_.size()),
      sums_(state_.size()) {
    find_sites(settings, domain);
    find_corners(settings);
}

Position Density::position_of(Index point) const {
    Position at{};
    for (int a = 0; a < padded_.dimensions; ++a) {
        at[a] = point / strides_[a] % padded_.points[a] - 1;
    }
    return at;
}

void Density::find_sites(const formula::FieldSettings& settings, const Domain& domain) {
    const Index* const n = settings.grid.points;
    std::vector<Index> sites(n[0] * n[1] * n[2], -1);
    domain.sites().for_runs(0, domain.sites().count(), [&](Index done, Index point, Index length) {
        std::iota(&sites[point], &sites[point] + length, done);
    });
    site_of_.resize(points_);
    for (Index point = 0; point < points_; ++point) {
        const Position at = source_of(settings, position_of(point));
        const bool within = std::ranges::equal(
            at, settings.grid.points, [](Index i, Index count) { return i >= 0 && i < count; });
        site_of_[point] = within ? sites[at[0] + n[0] * (at[1] + n[1] * at[2])] : -1;
    }
}

void Density::find_corners(const formula::FieldSettings& settings) {
    const int dimensions = padded_.dimensions;
    const int sides = 1 << dimensions;
    const auto has_cell = [&](Index point, const Position& at, int side) {
        for (int a = 0; a < dimensions; ++a) {
            if (at[a] == ((side >> a & 1) != 0 ? -1 : settings.grid.points[a])) {
                return false;
            }
        }
        for (int corner = 0; corner < sides; ++corner) {
            Index other = point;
            for (int a = 0; a < dimensions; ++a) {
                other += (corner >> a & 1) * step(side, a);
            }
            if (site_of_[other] >= 0) {
                return true;
            }
        }
        return false;
    };

    formula::BoundaryValues given(settings);
    const Index slab = std::max(least_task_points, 2 * strides_[dimensions - 1]);
    for (Index first = 0; first < points_; first += slab) {
        std::vector<Corners>& task = tasks_.emplace_back();
        std::vector<Index> open(sides, -1);
        for (Index point = first; point < std::min(points_, first + slab); ++point) {
            const Position at = position_of(point);
            const Position source = source_of(settings, at);
            bool needed = false;
            for (int side = 0; side < sides && source == at; ++side) {
                if (!has_cell(point, at, side)) {
                    continue;
                }
                needed = true;
                Corners* last = open[side] < 0 ? nullptr : &task[open[side]];
                if (last != nullptr && last->first + last->count == point &&
                    last->count < problems::strip_length) {
                    ++last->count;
                } else {
                    open[side] = std::ssize(task);
                    task.push_back({point, 1, side});
                }
            }
            if (site_of_[point] < 0) {
                for (Index c = 0; const double value : given.at(source, needed)) {
                    state_[c++ * points_ + point] = value;
                }
            }
        }
    }
}

void Density::gather(In state, std::vector<double>& padded) const {
    host_.parallel_for(
        points_, 4 * least_task_points, [&](Index first, Index last, int /*worker*/) {
            for (Index c = 0; c < width_; ++c) {
                for (Index point = first; point < last; ++point) {
                    if (site_of_[point] >= 0) {
                        padded[c * points_ + point] = state[site_of_[point] * width_ + c];
                    }
                }
            }
        });
}

std::span<double* const> Density::evaluate(formula::StripFormula& formula, const Corners& corners,
                                           int worker) const {
    return formula(corners.count, worker, [&](Index variable, Out room) -> const double* {
        if (variable < first_component) {
            problems::write_coordinates(padded_, variable, corners.first, room);
            return room.data();
        }
        const Index slot = variable % variables_ - first_component;
        const double* own =
            &(variable < variables_ ? state_ : direction_)[slot % width_ * points_ + corners.first];
        const Index axis = slot / width_ - 1;
        if (axis < 0) {
            return own;
        }
        const Index across = step(corners.side, axis);
        write_differences(own, own + across, (across > 0 ? 1 : -1) / padded_.spacing[axis], room);
        return room.data();
    });
}

double Density::energy(In u) {
    gather(u, state_);
    std::vector<problems::AccurateSum> parts(tasks_.size());
    host_.parallel_for(std::ssize(tasks_), 1, [&](Index task, Index /*end*/, int worker) {
        for (const Corners& corners : tasks_[task]) {
            parts[task].add(
                problems::fold(Out(evaluate(value_, corners, worker)[0], corners.count)));
        }
    });
    problems::AccurateSum total;
    for (const problems::AccurateSum& part : parts) {
        total.add(part.value());
    }
    return value_.was_finite() ? std::ldexp(total.value(), -padded_.dimensions) : NAN;
}

bool Density::add_slopes(formula::StripFormula& formula, Out out) {
    const double weight = std::ldexp(1.0, -padded_.dimensions);
    const auto scatter = [&](const Corners& corners, int worker) {
        const auto values = evaluate(formula, corners, worker);
        for (std::size_t j = 0; j < values.size(); ++j) {
            const Index slot = derivatives_.by[j] - first_component;
            double* own = &sums_[slot % width_ * points_ + corners.first];
            const Index axis = slot / width_ - 1;
            if (axis < 0) {
                add_scaled(weight, values[j], corners.count, own);
                continue;
            }
            const Index across = step(corners.side, axis);
            const double factor = (across > 0 ? weight : -weight) / padded_.spacing[axis];
            add_scaled(factor, values[j], corners.count, own + across);
            add_scaled(-factor, values[j], corners.count, own);
        }
    };
    std::ranges::fill(sums_, 0.0);
    for (const Index parity : {0, 1}) {
        host_.parallel_for((std::ssize(tasks_) + 1 - parity) / 2, 1,
                           [&](Index turn, Index /*end*/, int worker) {
                               for (const Corners& corners : tasks_[2 * turn + parity]) {
                                   scatter(corners, worker);
                               }
                           });
    }
    for (Index c = 0; c < width_; ++c) {
        for (Index point = 0; point < points_; ++point) {
            if (site_of_[point] >= 0) {
                out[site_of_[point] * width_ + c] += sums_[c * points_ + point];
            }
        }
    }
    return formula.was_finite();
}

bool Density::add_gradient(In u, Out g) {
    gather(u, state_);
    return add_slopes(slopes_, g);
}

bool Density::add_product(In u, In v, Out hv) {
    gather(u, state_);
    gather(v, direction_);
    return add_slopes(products_, hv);
}

}  // namespace phisd::field
