#include "model/molecule/internal_coordinates.hpp"

#include "model/molecule/force_field.hpp"

namespace phisd::molecule {

namespace {

/// Of each unknown by itself: its stiffness in eV/Å², and what it counts for in a step.
constexpr double cartesian_stiffness = 0.02;
constexpr double cartesian_stride = 0.15;

/// In eV/Å², and about the stiffness of a torsion: see `solve`.
constexpr double mode_shift = 0.5;

}  // namespace

InternalCoordinates::InternalCoordinates(Atoms atoms) : atoms_(std::move(atoms)) {
    Vector x;
    for (std::size_t i = 0; i < atoms_.fixed.size(); ++i) {
        first_unknown_.push_back(atoms_.fixed[i] != 0 ? -1 : std::ssize(x));
        if (atoms_.fixed[i] == 0) {
            x.insert(x.end(), &atoms_.positions[3 * i], &atoms_.positions[3 * i] + 3);
        }
    }
    primitives_ = choose_primitives(atoms_);
    here_ = linearize(as_small(x));
    shifted_.compute(here_.metric.reconstructedMatrix() +
                     mode_shift * Small::Identity(std::ssize(x), std::ssize(x)));
}

/// Calls body(site, its first unknown).
template <class Body>
void InternalCoordinates::for_free_sites(const Primitive& primitive, const Body& body) const {
    for (int site = 0; site < primitive.site_count(); ++site) {
        if (const Index first = first_unknown_[primitive.sites[site].atom]; first >= 0) {
            body(site, first);
        }
    }
}

InternalCoordinates::Linearization InternalCoordinates::linearize(const SmallVector& x) const {
    Vector positions = atoms_.positions;
    for (std::size_t i = 0; i < first_unknown_.size(); ++i) {
        if (first_unknown_[i] >= 0) {
            Vec3::Map(&positions[3 * i]) = x.segment<3>(first_unknown_[i]);
        }
    }
    Linearization at{x};
    Small metric = cartesian_stiffness * Small::Identity(x.size(), x.size());
    for (const Primitive& each : primitives_) {
        const auto& slopes = at.values.emplace_back(each.at(positions)).slopes;
        for_free_sites(each, [&](int a, Index row) {
            for_free_sites(each, [&](int b, Index column) {
                metric.block<3, 3>(row, column).noalias() +=
                    (each.stiffness * slopes[a]) * slopes[b].transpose();
            });
        });
    }
    at.metric.compute(metric);
    return at;
}

SmallVector InternalCoordinates::push(const Linearization& at, const SmallVector& s) const {
    SmallVector v = SmallVector::Zero(std::ssize(primitives_) + s.size());
    v.tail(s.size()) = s;
    for (Index p = 0; p < std::ssize(primitives_); ++p) {
        for_free_sites(primitives_[p], [&](int site, Index first) {
            v[p] += at.values[p].slopes[site].dot(s.segment<3>(first));
        });
    }
    return v;
}

SmallVector InternalCoordinates::pull(const Linearization& at, const SmallVector& v) const {
    SmallVector force = cartesian_stiffness * v.tail(at.x.size());
    for (Index p = 0; p < std::ssize(primitives_); ++p) {
        for_free_sites(primitives_[p], [&](int site, Index first) {
            force.segment<3>(first) += primitives_[p].stiffness * v[p] * at.values[p].slopes[site];
        });
    }
    return force;
}

SmallVector InternalCoordinates::change_to(const Linearization& at) const {
    SmallVector v(std::ssize(primitives_) + at.x.size());
    v.tail(at.x.size()) = at.x - here_.x;
    for (Index p = 0; p < std::ssize(primitives_); ++p) {
        v[p] = primitives_[p].change(here_.values[p].value, at.values[p].value);
    }
    return v;
}

// By Gauss-Newton steps, for as long as they shrink.
SmallVector InternalCoordinates::move(const SmallVector& s) const {
    constexpr int most_corrections = 8;
    constexpr double enough = 1e-5;
    const SmallVector target = push(here_, s);
    SmallVector x = here_.x + s;
    double last = s.norm();
    for (int count = 0; count < most_corrections && last > enough * s.norm(); ++count) {
        const Linearization at = linearize(x);
        const SmallVector correction = at.metric.solve(pull(at, target - change_to(at)));
        if (!(correction.norm() < last)) {
            break;
        }
        x += correction;
        last = correction.norm();
    }
    return x;
}

InternalCoordinates::Seen InternalCoordinates::see(In x, In gradient) const {
    const Linearization at = linearize(as_small(x));
    const SmallVector steepest = at.metric.solve(as_small(gradient));
    return {here_.metric.solve(pull(here_, change_to(at))), pull(here_, push(at, steepest))};
}

double InternalCoordinates::stride(const SmallVector& s) const {
    const SmallVector v = push(here_, s);
    double largest = cartesian_stride * s.cwiseAbs().maxCoeff();
    for (Index p = 0; p < std::ssize(primitives_); ++p) {
        largest = std::max(largest, primitives_[p].stride * std::abs(v[p]));
    }
    return largest;
}

}  // namespace phisd::molecule
