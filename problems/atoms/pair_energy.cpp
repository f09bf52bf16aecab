#include "pair_energy.hpp"

#include <algorithm>

namespace phisd::atoms {

namespace {

/// In bonds. The list reaches this far past the cutoff, and lasts until an atom has moved half of
/// it.
constexpr double skin = 0.4;

}  // namespace

PairEnergy::PairEnergy(const Structure& structure, const Potential& potential)
    : potential_(potential),
      lattice_(structure.lattice()),
      unknowns_(structure),
      positions_(structure.positions),
      listed_at_(positions_),
      pairs_(find_pairs(positions_, lattice_, potential.cutoff + skin * potential.bond())),
      velocities_(positions_.size()) {}

std::vector<Vec3> PairEnergy::positions(In x) const {
    std::vector<Vec3> all = positions_;
    unknowns_.place(x, all);
    return all;
}

void PairEnergy::move_to(In x) {
    if (!std::ranges::all_of(x, [](double entry) { return std::isfinite(entry * entry); })) {
        throw plugin::OutsideDomain("an atom's position is not finite");
    }
    unknowns_.place(x, positions_);
    const double margin = skin * potential_.bond();
    const auto near = [&](Vec3 now, Vec3 then) { return 2 * norm(now - then) < margin; };
    if (std::isfinite(potential_.cutoff) && !std::ranges::equal(positions_, listed_at_, near)) {
        pairs_ = find_pairs(positions_, lattice_, potential_.cutoff + margin);
        listed_at_ = positions_;
    }
}

template <class Visit>
void PairEnergy::for_each_pair(In x, const Visit& visit) {
    move_to(x);
    for (const atomistic::Pair& pair : pairs_) {
        const Vec3 offset = pair.offset(positions_);
        const double r = norm(offset);
        if (r == 0) {
            throw plugin::OutsideDomain("two atoms are in the same place");
        }
        if (r < potential_.cutoff) {
            visit(pair, offset, r, potential_.at(r));
        }
    }
}

double PairEnergy::energy(In x) {
    double sum = 0;
    for_each_pair(x, [&](const atomistic::Pair&, Vec3, double, Radial v) { sum += v.value; });
    return sum;
}

void PairEnergy::gradient(In x, Out g) {
    sums_.assign(positions_.size(), {});
    for_each_pair(x, [&](const atomistic::Pair& pair, Vec3 offset, double r, Radial v) {
        const Vec3 pull = (v.slope / r) * offset;
        sums_[pair.i] -= pull;
        sums_[pair.j] += pull;
    });
    unknowns_.gather(sums_, g);
}

void PairEnergy::find_springs(In x, std::vector<Spring>& springs) {
    springs.clear();
    for_each_pair(x, [&](const atomistic::Pair& pair, Vec3 offset, double r, Radial v) {
        if (pair.i != pair.j && (unknowns_.moves(pair.i) || unknowns_.moves(pair.j))) {
            const double across = v.slope / r;
            springs.push_back({pair.i, pair.j, offset, across, (v.curvature - across) / (r * r)});
        }
    });
}

void PairEnergy::linearize(In x) { find_springs(x, springs_); }

void PairEnergy::product(In v, Out out) {
    unknowns_.scatter(v, velocities_);
    sums_.assign(positions_.size(), {});
    for (const Spring& spring : springs_) {
        const Vec3 pull = spring.times(velocities_[spring.j] - velocities_[spring.i]);
        sums_[spring.i] -= pull;
        sums_[spring.j] += pull;
    }
    unknowns_.gather(sums_, out);
}

const plugin::Csr& PairEnergy::hessian(In x) {
    std::vector<Spring> springs;
    find_springs(x, springs);
    unknowns_.assemble(springs, hessian_);
    return hessian_;
}

}  // namespace phisd::atoms
