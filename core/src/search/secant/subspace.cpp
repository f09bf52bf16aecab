#include "search/secant/subspace.hpp"

namespace phisd::secant {

void Subspace::reset(In x) {
    anchor_.assign(x.begin(), x.end());
    OrthonormalBasis zero_modes;
    constraints_ = objective_.zero_modes(x, zero_modes);
    locked_ = Columns(zero_modes.vectors());
    directions_ = duals_ = Columns(space_.size(), 0);
}

SmallVector Subspace::coordinates(In gradient) {
    return gram(space_, inputs(directions_.view()), inputs(gradient));
}

SmallVector Subspace::absorb(In gradient) {
    constexpr double spanned = 1e-10;  // A smaller share of a vector is rounding.
    const auto unlock = [&](Vector& v) {
        objective_.geometry.project(space_, anchor_, v);
        project_out(space_, locked_.view(), v);
    };
    Vector rest(gradient.begin(), gradient.end());
    for (int pass = 0; pass < 2; ++pass) {
        subtract(space_, inputs(duals_.view()), coordinates(rest), rest);
        unlock(rest);
    }
    const Index room = space_.total() - objective_.geometry.codimension() - locked_.cols();
    if (dimension() < room && space_.norm(rest) > spanned * space_.norm(gradient)) {
        Vector direction(rest.size());
        metric_.solve(rest, direction);
        unlock(direction);
        if (const double square = space_.dot(rest, direction); square > 0) {
            space_.scale(1 / std::sqrt(square), rest, rest);
            space_.scale(1 / std::sqrt(square), direction, direction);
            duals_.values.insert(duals_.values.end(), rest.begin(), rest.end());
            directions_.values.insert(directions_.values.end(), direction.begin(), direction.end());
        }
    }
    return coordinates(gradient);
}

void Subspace::fill() {
    Vector axis(space_.size());
    for (double& entry : axis) {
        entry = 1;
        absorb(axis);
        entry = 0;
    }
}

void Subspace::allow(Out displacement) {
    project_out(space_, locked_.view().columns(0, constraints_), displacement);
}

SmallVector Subspace::position(In displacement) {
    return gram(space_, inputs(duals_.view()), inputs(displacement));
}

Vector Subspace::expand(const Columns& basis, const SmallVector& coordinates) {
    Vector out(space_.size());
    if (coordinates.size() > 0) {
        combine(space_, inputs(basis.view().columns(0, coordinates.size())), coordinates,
                outputs(out));
    }
    return out;
}

Vector Subspace::displacement(const SmallVector& coordinates) {
    return expand(directions_, coordinates);
}

Vector Subspace::dual(const SmallVector& coordinates) { return expand(duals_, coordinates); }

double Subspace::stride(const SmallVector& coordinates) {
    return stride_(displacement(coordinates));
}

void Subspace::archive(Archive& archive) {
    archive.vector("secant.anchor", anchor_);
    archive.block("secant.locked", locked_);
    archive.block("secant.directions", directions_);
    archive.block("secant.duals", duals_);
    require_intact(duals_.cols() == dimension());
}

}  // namespace phisd::secant
