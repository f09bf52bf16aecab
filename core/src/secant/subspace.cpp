#include "secant/subspace.hpp"

#include "snapshot.hpp"

namespace phisd::secant {

void Subspace::reset(ConstBlock locked) {
    locked_ = Columns(locked);
    directions_ = duals_ = Columns(space_.size(), 0);
}

SmallVector Subspace::coordinates(In gradient) {
    return dimension() == 0
               ? SmallVector()
               : SmallVector(gram(space_, inputs(directions_.view()), inputs(gradient)));
}

SmallVector Subspace::absorb(Metric& metric, In gradient) {
    constexpr double spanned = 1e-10;  // A smaller share of a vector is rounding.
    const auto unlock = [&](Vector& v) {
        if (locked_.cols() > 0) {
            project_out(space_, locked_.view(), v);
        }
    };
    Vector rest(gradient.begin(), gradient.end());
    for (int pass = 0; pass < 2; ++pass) {
        if (dimension() > 0) {
            subtract(space_, inputs(duals_.view()), coordinates(rest), rest);
        }
        unlock(rest);
    }
    if (dimension() < room() && space_.norm(rest) > spanned * space_.norm(gradient)) {
        Vector direction(rest.size());
        metric.solve(rest, direction);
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
    return space_.max_norm(displacement(coordinates));
}

void Subspace::save(Snapshot& snapshot) const {
    snapshot.vectors["secant.locked"] = locked_;
    snapshot.vectors["secant.directions"] = directions_;
    snapshot.vectors["secant.duals"] = duals_;
}

void Subspace::load(const Snapshot& snapshot) {
    locked_ = stored_block(snapshot, "secant.locked", space_.size());
    directions_ = stored_block(snapshot, "secant.directions", space_.size());
    duals_ = stored_block(snapshot, "secant.duals", space_.size());
    if (duals_.cols() != dimension()) {
        throw BadInput("the checkpoint's secant model is damaged");
    }
}

}  // namespace phisd::secant
