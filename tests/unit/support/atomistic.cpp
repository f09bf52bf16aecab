#include <phisd/atomistic/shape.hpp>
#include <phisd/atomistic/symmetry.hpp>
#include <phisd/authors/noise.hpp>

#include <doctest/doctest.h>

#include <algorithm>

namespace {

using namespace phisd::atomistic;
using Positions = std::vector<Vec3>;

constexpr std::array<double, 9> cube{3, 0, 0, 0, 3, 0, 0, 0, 3};

Positions shaken(Positions points, double size, std::uint64_t seed) {
    Index next = 0;
    const auto draw = [&] { return size * phisd::plugin::normal_noise(seed, next++); };
    for (Vec3& point : points) {
        point += {draw(), draw(), draw()};
    }
    return points;
}

Positions block(int side) {
    Positions points;
    for (int i = 0; i < side * side * side; ++i) {
        const int row = i / side;
        const int layer = row / side;
        points.push_back({1.0 * (i % side), 1.0 * (row % side), 1.0 * layer});
    }
    return points;
}

template <class Map>
Positions relabelled(Positions points, const Map& map) {
    std::ranges::transform(points, points.begin(), map);
    std::ranges::reverse(points);
    return points;
}

Composition alike(const Positions& points, std::array<bool, 3> periodic = {}) {
    return {std::vector<Index>(points.size()), std::vector<std::uint8_t>(points.size()),
            Lattice(cube.data(), periodic)};
}

Vec3 turned(Vec3 p) {
    const Frame frame({1, 2, 3}, {-2, 0.5, 1});
    return p.x * frame.first + p.y * frame.second + p.z * frame.third + Vec3{5, -1, 2};
}

}  // namespace

TEST_CASE("pairs are those that a search of every image finds") {
    const std::array<double, 9> skew{4, 0, 0, 3, 1.2, 0, -1, 0.7, 6};
    const Positions points = shaken(Positions(40), 3, 1);
    for (int mask = 0; mask < 8; ++mask) {
        const Lattice lattice(skew.data(), {(mask & 1) != 0, (mask & 2) != 0, (mask & 4) != 0});
        const double reach = 1.7;
        double expected = 0;
        for (const Vec3& a : points) {
            for (const Vec3& b : points) {
                const Index images = std::array{1, 7, 49, 343}[lattice.rank()];
                for (Index k = 0; k < images; ++k) {
                    const Vec3 step = lattice.translation({k % 7 - 3, k / 7 % 7 - 3, k / 49 - 3});
                    const double r = norm(lattice.wrap(b - a) + step);
                    expected += r < reach ? r / 2 : 0;
                }
            }
        }
        double found = 0;
        for (const Pair& pair : find_pairs(points, lattice, reach)) {
            found += norm(pair.offset(points));
        }
        CHECK(found == doctest::Approx(expected));
    }
}

TEST_CASE("a cluster is at no distance from its images, however symmetric it is") {
    const Positions line{{0, 0, 0}, {1, 0, 0}, {2.1, 0, 0}};
    const Positions plane{{0, 0, 0}, {1, 0, 0}, {0, 1.1, 0}, {1.2, 1, 0}};
    for (const Positions& a :
         {line, plane, block(3), shaken(block(3), 1e-4, 1), shaken(block(6), 0.1, 2)}) {
        for (const double hand : {1, -1}) {
            const Positions b = relabelled(a, [&](Vec3 p) { return turned(hand * p); });
            CHECK(symmetric_distance(a, b, alike(a)) < 1e-9);
            const double noise = 1e-5 * std::sqrt(3.0 * a.size());
            CHECK(symmetric_distance(a, shaken(b, 1e-5, 3), alike(a)) < 1.5 * noise);
        }
    }
}

TEST_CASE("a swelling, which no rigid motion undoes, is measured exactly") {
    const Positions a = block(2);
    const Positions b = relabelled(a, [](Vec3 p) { return turned(1.01 * p); });
    CHECK(symmetric_distance(a, b, alike(a)) == doctest::Approx(0.01 * std::sqrt(6.0)));
}

TEST_CASE("only like atoms are exchanged") {
    const Positions a = shaken(block(2), 0.1, 1);
    Positions b = a;
    std::swap(b[0], b[1]);
    Composition composition = alike(a);
    CHECK(symmetric_distance(a, b, composition) < 1e-9);
    composition.kind[0] = 1;
    CHECK(symmetric_distance(a, b, composition) > 0.1);
}

TEST_CASE("a cell allows translations and its own point group, and no other turn") {
    Positions a = shaken(block(3), 0.05, 1);
    a.pop_back();
    const Positions quarter = relabelled(a, [](Vec3 p) { return Vec3{0.3 - p.y, p.x + 7, p.z}; });
    const Positions rolled = relabelled(a, [](Vec3 p) {
        return Vec3{0.4 - p.x, 0.6 * p.y - 0.8 * p.z, 0.8 * p.y + 0.6 * p.z};
    });
    CHECK(symmetric_distance(a, quarter, alike(a, {true, true, true})) < 1e-9);
    CHECK(symmetric_distance(a, quarter, alike(a, {true, true, false})) < 1e-9);
    CHECK(symmetric_distance(a, quarter, alike(a, {true, false, false})) > 0.1);
    CHECK(symmetric_distance(a, rolled, alike(a, {true, false, false})) < 1e-9);
    CHECK(symmetric_distance(a, rolled, alike(a, {true, true, true})) > 0.1);
}

TEST_CASE("an adatom on a fixed surface is the same in every like site") {
    Positions a = block(3);
    a.resize(10);
    Positions b = a;
    Composition composition = alike(a, {true, true, false});
    std::fill_n(composition.fixed.begin(), 9, 1);
    a.back() = {0.5, 0, 0.9};
    b.back() = {2, 1.5, 0.9};
    CHECK(symmetric_distance(a, b, composition) < 1e-9);
    b.back().z += 0.01;
    CHECK(symmetric_distance(a, b, composition) == doctest::Approx(0.01).epsilon(1e-4));
}

TEST_CASE("point groups and moments of inertia") {
    const Positions octahedron{{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}};
    std::vector<std::string> species(6, "Ar");
    CHECK(point_group_order(shaken(octahedron, 1e-6, 1), species, 1e-3) == 48);
    CHECK(point_group_order(shaken(octahedron, 0.1, 1), species, 1e-3) == 1);
    const Positions square(octahedron.begin(), octahedron.begin() + 4);
    CHECK(point_group_order(square, species, 1e-3) == 16);
    species.front() = "Kr";
    CHECK(point_group_order(octahedron, species, 1e-3) == 8);

    const auto [first, second, third] = principal_moments(square);
    CHECK(first == doctest::Approx(2));
    CHECK(second == doctest::Approx(2));
    CHECK(third == doctest::Approx(4));
}
