#include <phisd/core/structure.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd {

Index Grid::points() const {
    Index count = 1;
    for (const Axis& axis : axes) {
        count *= axis.points;
    }
    return count;
}

bool Grid::is_plain() const {
    return names.empty() && inside.empty() && !has_boundary_data && !has_symbol && !is_lattice &&
           std::ranges::all_of(axes, [](const Axis& axis) { return !axis.upper_boundary; });
}

Vector Grid::fill_box(In unknowns, std::optional<double> elsewhere) const {
    if (inside.empty()) {
        return {unknowns.begin(), unknowns.end()};
    }
    const Index width = components();
    Vector box = elsewhere || outside.empty() ? Vector(box_size(), elsewhere.value_or(0)) : outside;
    for (Index point = 0, next = 0; point < std::ssize(inside); ++point) {
        if (inside[point] != 0) {
            std::copy_n(&unknowns[width * next++], width, &box[width * point]);
        }
    }
    return box;
}

Vector Grid::unknowns_of(Vector box) const {
    if (!inside.empty()) {
        Index kept = 0;
        for (Index i = 0; i < std::ssize(box); ++i) {
            box[kept] = box[i];
            kept += inside[i / components()] != 0 ? 1 : 0;
        }
        box.resize(kept);
    }
    return box;
}

}  // namespace phisd
