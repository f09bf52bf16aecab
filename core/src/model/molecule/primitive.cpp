#include "model/molecule/primitive.hpp"

#include <Eigen/Geometry>

#include <numbers>

namespace phisd::molecule {

namespace {

/// Keeps the slopes finite at a state where a coordinate that was chosen elsewhere is singular.
constexpr double tiny = 1e-8;

Primitive::Value stretch(const Vec3& bond) {
    const double length = bond.norm() + tiny * tiny;
    return {length, {-bond / length, bond / length}};
}

/// The value, with the slopes of the function of the arms' directions that has these derivatives.
Primitive::Value from_arms(double value, const Vec3& a, const Vec3& by_a, const Vec3& b,
                           const Vec3& by_b) {
    const auto slope = [](const Vec3& arm, const Vec3& by) -> Vec3 {
        const Vec3 unit = arm.normalized();
        return (by - by.dot(unit) * unit) / (arm.norm() + tiny);
    };
    return {value, {slope(a, by_a), -slope(a, by_a) - slope(b, by_b), slope(b, by_b)}};
}

Primitive::Value angle(const Vec3& a, const Vec3& b) {
    const Vec3 u = a.normalized();
    const Vec3 v = b.normalized();
    const double sine = u.cross(v).norm();
    return from_arms(std::atan2(sine, u.dot(v)), a, -v / (sine + tiny), b, -u / (sine + tiny));
}

/// About the second of three bonds in a row (Blondel and Karplus 1996).
Primitive::Value torsion(const Vec3& a, const Vec3& b, const Vec3& c) {
    const Vec3 first = a.cross(b);
    const Vec3 second = b.cross(c);
    const double length = b.norm() + tiny;
    const Vec3 begin = -length / (first.squaredNorm() + tiny) * first;
    const Vec3 end = length / (second.squaredNorm() + tiny) * second;
    const Vec3 shared = (c.dot(b) * end - a.dot(b) * begin) / (length * length);
    return {std::atan2(length * a.dot(second), first.dot(second)),
            {begin, shared - begin, -shared - end, end}};
}

}  // namespace

Primitive::Value Primitive::at(In positions) const {
    const auto bond = [&](int from, int to) -> Vec3 {
        return sites[to].place(positions) - sites[from].place(positions);
    };
    switch (kind) {
        case Kind::stretch:
            return stretch(bond(0, 1));
        case Kind::angle:
            return angle(bond(1, 0), bond(1, 2));
        case Kind::linear_bend:
            return from_arms(axis.dot(bond(1, 0).normalized() + bond(1, 2).normalized()),
                             bond(1, 0), axis, bond(1, 2), axis);
        default:
            return torsion(bond(0, 1), bond(1, 2), bond(2, 3));
    }
}

double Primitive::change(double from, double to) const {
    return kind == Kind::torsion ? std::remainder(to - from, 2 * std::numbers::pi) : to - from;
}

SmallVector free_slopes(const Primitive& primitive, const Atoms& atoms) {
    const auto free_before = [&](Index atom) {
        return std::count(atoms.fixed.begin(), atoms.fixed.begin() + atom, 0);
    };
    SmallVector row = SmallVector::Zero(3 * free_before(std::ssize(atoms.fixed)));
    const Primitive::Value value = primitive.at(atoms.positions);
    for (int site = 0; site < primitive.site_count(); ++site) {
        if (const Index atom = primitive.sites.at(site).atom; atoms.fixed[atom] == 0) {
            row.segment<3>(3 * free_before(atom)) += value.slopes.at(site);
        }
    }
    return row;
}

}  // namespace phisd::molecule
