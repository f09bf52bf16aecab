#include "model/molecule/force_field.hpp"
#include "model/molecule/images.hpp"
#include "model/molecule/internal_coordinates.hpp"

#include "fixtures.hpp"

namespace phisd::molecule {
namespace {

/// H-O-O-H with right angles, and that torsion.
Atoms peroxide(double torsion) {
    return {.positions = {0.97, 0, 0, 0, 0, 0, 0, 0, 1.4, 0.97 * std::cos(torsion),
                          0.97 * std::sin(torsion), 1.4},
            .fixed = {0, 0, 0, 0},
            .species = {"H", "O", "O", "H"}};
}

TEST_CASE("each internal coordinate's slopes are its derivatives") {
    using enum Primitive::Kind;
    Atoms atoms = peroxide(2);
    const Vector shifts = fixtures::wobble(12, 0.2);
    std::ranges::transform(atoms.positions, shifts, atoms.positions.begin(), std::plus());
    for (const Primitive::Kind kind : {stretch, angle, linear_bend, torsion}) {
        const Primitive each{
            kind, {Site{0}, Site{1}, Site{2, {0.1, 0, 0}}, Site{3}}, 1, 1, {0.6, 0, 0.8}};
        const SmallVector slopes = free_slopes(each, atoms);
        for (Index i = 0; i < 12; ++i) {
            const auto at = [&](double shift) {
                Vector positions = atoms.positions;
                positions[i] += shift;
                return each.at(positions).value;
            };
            CHECK(std::abs((at(1e-5) - at(-1e-5)) / 2e-5 - slopes[i]) < 1e-6);
        }
    }
}

TEST_CASE("a step along a torsion stretches no bond, and is seen as it was made") {
    Atoms atoms = peroxide(2);
    atoms.fixed = {1, 1, 1, 0};
    const InternalCoordinates coordinates(atoms);
    const Vec3 step = 0.5 * Vec3(-std::sin(2), std::cos(2), 0);
    const SmallVector moved = coordinates.move(step);
    // A straight step would leave the bond 0.12 longer.
    CHECK(std::abs((moved - Vec3(0, 0, 1.4)).norm() - 0.97) < 1e-3);
    CHECK((coordinates.see(as_span(moved), as_span(moved)).displacement - step).norm() < 0.02);
}

TEST_CASE("bonds reach across the edge of a cell") {
    Atoms atoms = peroxide(2);
    const std::size_t count = choose_primitives(atoms).size();
    atoms.cell = {20, 0, 0, 3, 20, 0, 0, 0, 20};
    atoms.periodic = {true, true, false};
    atoms.positions[9] += 23;
    atoms.positions[10] += 20;
    CHECK(choose_primitives(atoms).size() == count);
    CHECK(stretch_between(atoms, 2, 3).at(atoms.positions).value == doctest::Approx(0.97));
}

TEST_CASE("internal coordinates are for covalent bonds in Angstrom") {
    Atoms atoms = peroxide(2);
    CHECK(has_covalent_bond(atoms));
    for (const char* species : {"Ar", "Cu", "X"}) {
        atoms.species.assign(4, species);
        CHECK_FALSE(has_covalent_bond(atoms));
    }
}

}  // namespace
}  // namespace phisd::molecule
