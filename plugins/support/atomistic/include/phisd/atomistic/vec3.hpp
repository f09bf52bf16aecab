// Points and directions in space.
#pragma once

#include <cmath>
#include <cstdint>

namespace phisd::atomistic {

using Index = std::int64_t;

struct Vec3 {
    double x = 0;
    double y = 0;
    double z = 0;

    static Vec3 load(const double* from) { return {from[0], from[1], from[2]}; }
    void store(double* to) const {
        to[0] = x;
        to[1] = y;
        to[2] = z;
    }

    double operator[](Index axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
    friend Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
    friend Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
    friend Vec3 operator*(double s, Vec3 a) { return {s * a.x, s * a.y, s * a.z}; }
    Vec3& operator+=(Vec3 b) { return *this = *this + b; }
    Vec3& operator-=(Vec3 b) { return *this = *this - b; }
};

inline double dot(Vec3 a, Vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline double norm(Vec3 a) { return std::sqrt(dot(a, a)); }
inline Vec3 unit(Vec3 a) { return (1 / norm(a)) * a; }
inline Vec3 cross(Vec3 a, Vec3 b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/// Some unit vector at right angles to a unit vector.
inline Vec3 perpendicular(Vec3 axis) {
    return unit(cross(axis, std::abs(axis.x) < 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0}));
}

/// A right-handed orthonormal frame.
struct Frame {
    Vec3 first;
    Vec3 second;
    Vec3 third;

    /// `first` lies along u, and `second` towards v. What they leave open is chosen freely.
    Frame(Vec3 u, Vec3 v) : first(norm(u) > 0 ? unit(u) : Vec3{1, 0, 0}) {
        constexpr double parallel = 1e-8;  // Rounding decides the normal of a smaller angle.
        const Vec3 normal = cross(first, v);
        third = norm(normal) > parallel * norm(v) ? unit(normal) : perpendicular(first);
        second = unit(cross(third, first));
        third = cross(first, second);
    }
};

}  // namespace phisd::atomistic
