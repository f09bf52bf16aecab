#include "explore/symmetry/cluster.hpp"

#include "linalg/algebra.hpp"

#include <Eigen/Core>

#include <numbers>
#include <numeric>

namespace phisd::landscape {

namespace {

using Place = Eigen::Vector3d;

/// A turn about z by a whole one over `fold`, which may also mirror z.
struct PointOperation {
    Index fold = 1;
    bool mirrors = false;

    [[nodiscard]] Index order() const { return mirrors && fold % 2 == 1 ? 2 * fold : fold; }
    [[nodiscard]] Eigen::Matrix3d power(Index k) const {
        const double angle =
            2 * std::numbers::pi * static_cast<double>(k) / static_cast<double>(fold);
        const double c = std::cos(angle);
        const double s = std::sin(angle);
        return Eigen::Matrix3d{{c, -s, 0}, {s, c, 0}, {0, 0, mirrors && k % 2 == 1 ? -1.0 : 1.0}};
    }
};

/// Every point group that is not trivial holds one of prime order, so these reach all but the
/// rarest. The last two take a start nearer to a high symmetry.
constexpr std::array<PointOperation, 7> point_operations{
    {{1, true}, {2, true}, {2, false}, {3, false}, {5, false}, {4, true}, {6, true}}};

/// The range of a new atom's distance from the nearest, in bonds.
constexpr double shortest_bond = 0.85;
constexpr double longest_bond = 1.2;
constexpr Index tries_per_atom = 100;

/// An orbit of `size` places, a divisor of the order, near `seed`.
std::vector<Place> orbit_near(const PointOperation& operation, const Place& seed, Index size) {
    Place first = Place::Zero();
    for (Index k = 0; k < operation.order(); k += size) {
        first += operation.power(k) * seed;
    }
    first *= static_cast<double>(size) / static_cast<double>(operation.order());
    std::vector<Place> orbit;
    for (Index k = 0; k < size; ++k) {
        orbit.emplace_back(operation.power(k) * first);
    }
    return orbit;
}

bool has_room(const std::vector<Place>& orbit, const std::vector<Place>& placed, double bond) {
    const auto nearest = [&](std::span<const Place> others) {
        double least = infinity;
        for (const Place& other : others) {
            least = std::min(least, (other - orbit.front()).norm() / bond);
        }
        return least;
    };
    const double own = nearest(std::span(orbit).subspan(1));
    const double earlier = nearest(placed);
    const bool bound =
        placed.empty() ? orbit.size() == 1 || own < longest_bond : earlier < longest_bond;
    return bound && std::min(own, earlier) > shortest_bond;
}

void average_orbits(const PointOperation& operation, const std::vector<std::vector<Index>>& orbits,
                    Out positions) {
    const auto place = [&](Index atom) { return Place::Map(&positions[3 * atom]); };
    for (const std::vector<Index>& members : orbits) {
        const Index size = std::ssize(members);
        Place mean = Place::Zero();
        for (Index k = 0; k < size; ++k) {
            mean += operation.power(k).transpose() * place(members[k]) / static_cast<double>(size);
        }
        const std::vector<Place> orbit = orbit_near(operation, mean, size);
        for (Index k = 0; k < size; ++k) {
            place(members[k]) = orbit[k];
        }
    }
}

}  // namespace

std::optional<SymmetricCluster> grow_symmetric_cluster(const Atoms& atoms, double bond,
                                                       Dice& dice) {
    const PointOperation operation = point_operations.at(dice.below(std::ssize(point_operations)));
    const Index count = std::ssize(atoms.species);
    std::vector<Index> left(count);
    std::iota(left.begin(), left.end(), 0);
    std::vector<Place> placed;
    std::vector<std::vector<Index>> orbits;
    Vector positions(3 * count);
    for (Index tries = 0; !left.empty() && tries < tries_per_atom * count; ++tries) {
        const Index size = 1 + dice.below(operation.order());
        const std::string& species = atoms.species[left[dice.below(std::ssize(left))]];
        std::vector<Index> members;
        std::ranges::copy_if(left, std::back_inserter(members),
                             [&](Index atom) { return atoms.species[atom] == species; });
        if (operation.order() % size != 0 || std::ssize(members) < size) {
            continue;
        }
        members.resize(size);
        Place seed;
        std::ranges::generate(seed, [&] { return bond * (2 * dice.uniform() - 1); });
        if (!placed.empty()) {
            seed = placed[dice.below(std::ssize(placed))] + bond * seed.normalized();
        }
        const std::vector<Place> orbit = orbit_near(operation, seed, size);
        if (!has_room(orbit, placed, bond)) {
            continue;
        }
        for (Index k = 0; k < size; ++k) {
            Place::Map(&positions[3 * members[k]]) = placed.emplace_back(orbit[k]);
            std::erase(left, members[k]);
        }
        orbits.push_back(std::move(members));
    }
    if (!left.empty()) {
        return std::nullopt;
    }
    return SymmetricCluster{std::move(positions),
                            [operation, orbits](Out x) { average_orbits(operation, orbits, x); }};
}

}  // namespace phisd::landscape
