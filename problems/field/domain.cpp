#include "domain.hpp"

#include <phisd/formula/boundary_values.hpp>
#include <phisd/formula/site_formula.hpp>
#include <phisd/problems/memory.hpp>

namespace phisd::field {

namespace {

/// A value under this share of a neighbour's is 0 but for rounding: its point is on the boundary.
constexpr double boundary_share = 1e-9;

Index affordable_points(const formula::FieldSettings& settings) {
    const Index* const n = settings.grid.points;
    const auto width = static_cast<double>(settings.components());
    return problems::affordable(width * n[0] * n[1] * n[2]) / settings.components();
}

std::vector<std::uint8_t> find_inside(const plugin::Host& host, const plugin::Grid& grid,
                                      formula::Term domain, Index points) {
    const problems::Sites all(grid, 0, points);
    formula::SiteFormula formula({&domain, 1}, all, 1, host.threads());
    std::vector<double> values(points);
    problems::Strips(host, points).each([&](Index begin, Index count, int worker) {
        formula(begin, In(values).subspan(begin, count), worker, &values[begin]);
    });
    std::vector<std::uint8_t> inside(points);
    for (Index i = 0; i < points; ++i) {
        if (std::isnan(values[i])) {
            throw plugin::BadInput("domain has no value at " + all.place(i) +
                                   "; change its formula");
        }
        double beside = 0;
        for (Index a = 0, stride = 1; a < grid.dimensions; stride *= grid.points[a++]) {
            const Index position = i / stride % grid.points[a];
            const double before = position > 0 ? values[i - stride] : 0;
            const double after = position + 1 < grid.points[a] ? values[i + stride] : 0;
            beside = std::max(
                {beside, std::isfinite(before) ? -before : 0, std::isfinite(after) ? -after : 0});
        }
        inside[i] = values[i] < -boundary_share * beside ? 1 : 0;
    }
    const Index count = std::ranges::count(inside, 1);
    if (count == 0) {
        throw plugin::BadInput(
            "the domain is empty: its formula is negative at no point of the grid; check origin, "
            "length and the sign");
    }
    return count == points ? std::vector<std::uint8_t>() : inside;
}

}  // namespace

Domain::Domain(const plugin::Host& host, const formula::FieldSettings& settings)
    : width_(settings.components()),
      points_(affordable_points(settings)),
      inside_(settings.domain ? find_inside(host, settings.grid, *settings.domain, points_)
                              : std::vector<std::uint8_t>()),
      sites_(inside_.empty() ? problems::Sites(settings.grid, 0, points_)
                             : problems::Sites(settings.grid, inside_)) {
    if (inside_.empty() || settings.boundary_value.empty()) {
        return;
    }
    formula::BoundaryValues given(settings);
    const Index* const n = settings.grid.points;
    outside_.resize(points_ * width_);
    for (Index i = 0; i < points_; ++i) {
        if (inside_[i] == 0) {
            std::ranges::copy(given.at({i % n[0], i / n[0] % n[1], i / n[0] / n[1]}, false),
                              &outside_[i * width_]);
        }
    }
}

In Domain::in_box(In state, std::vector<double>& room) const {
    if (inside_.empty()) {
        return state;
    }
    room.resize(points_ * width_);
    sites_.spread(state, room);
    return room;
}

void Domain::restrict(plugin::Csr& matrix) const {
    if (inside_.empty()) {
        return;
    }
    std::vector<Index> numbers(points_ * width_);
    for (Index i = 0, next = 0; i < std::ssize(numbers); ++i) {
        numbers[i] = inside_[i / width_] != 0 ? next++ : -1;
    }
    plugin::Csr kept;
    kept.column.reserve(matrix.column.size() / points_ * sites_.count());
    kept.value.reserve(kept.column.capacity());
    for (Index row = 0; row < std::ssize(numbers); ++row) {
        if (numbers[row] < 0) {
            continue;
        }
        for (Index e = matrix.row_start[row]; e < matrix.row_start[row + 1]; ++e) {
            if (numbers[matrix.column[e]] >= 0) {
                kept.add(numbers[matrix.column[e]], matrix.value[e]);
            }
        }
        kept.end_row();
    }
    matrix = std::move(kept);
}

}  // namespace phisd::field
