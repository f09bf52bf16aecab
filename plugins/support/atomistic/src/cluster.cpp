#include <phisd/atomistic/symmetry.hpp>

namespace phisd::atomistic {

std::optional<std::vector<Vec3>> as_cluster(Points positions, const Lattice& lattice,
                                            double reach) {
    if (lattice.rank() == 0) {
        return std::nullopt;
    }
    std::vector<std::vector<Pair>> pairs_of(positions.size());
    for (const Pair& pair : find_pairs(positions, lattice, reach)) {
        pairs_of[pair.i].push_back(pair);
        pairs_of[pair.j].push_back({pair.j, pair.i, -1.0 * pair.shift});
    }
    std::vector<Vec3> joined(positions.begin(), positions.end());
    std::vector<bool> placed(positions.size());
    std::vector<Index> order{0};
    placed[0] = true;
    for (std::size_t done = 0; done < order.size(); ++done) {
        for (const Pair& pair : pairs_of[order[done]]) {
            const Vec3 place = joined[pair.i] + pair.offset(positions);
            if (!placed[pair.j]) {
                placed[pair.j] = true;
                joined[pair.j] = place;
                order.push_back(pair.j);
            } else if (norm(place - joined[pair.j]) > lattice.height(0) / 1e3) {
                return std::nullopt;  // It touches an image of itself.
            }
        }
    }
    return order.size() == positions.size() ? std::optional(joined) : std::nullopt;
}

}  // namespace phisd::atomistic
