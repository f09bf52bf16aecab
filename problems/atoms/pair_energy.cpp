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
      positions_(structure.positions),
      listed_at_(positions_),
      pairs_(find_pairs(positions_, lattice_, potential.cutoff + skin * potential.bond())),
      velocities_(positions_.size()) {
    for (const std::uint8_t fixed : structure.fixed) {
        slot_.push_back(fixed != 0 ? -1 : free_++);
    }
}

void PairEnergy::scatter(In values, std::vector<Vec3>& all) const {
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (slot_[i] >= 0) {
            all[i] = Vec3::load(&values[3 * slot_[i]]);
        }
    }
}

void PairEnergy::gather(atomistic::Points all, Out out) const {
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (slot_[i] >= 0) {
            all[i].store(&out[3 * slot_[i]]);
        }
    }
}

std::vector<Vec3> PairEnergy::positions(In x) const {
    std::vector<Vec3> all = positions_;
    scatter(x, all);
    return all;
}

void PairEnergy::move_to(In x) {
    if (!std::ranges::all_of(x, [](double entry) { return std::isfinite(entry * entry); })) {
        throw plugin::OutsideDomain("an atom's position is not finite");
    }
    scatter(x, positions_);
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
    gather(sums_, g);
}

void PairEnergy::find_springs(In x, std::vector<Spring>& springs) {
    springs.clear();
    for_each_pair(x, [&](const atomistic::Pair& pair, Vec3 offset, double r, Radial v) {
        if (pair.i != pair.j && (slot_[pair.i] >= 0 || slot_[pair.j] >= 0)) {
            const double across = v.slope / r;
            springs.push_back({pair.i, pair.j, offset, across, (v.curvature - across) / (r * r)});
        }
    });
}

void PairEnergy::linearize(In x) { find_springs(x, springs_); }

void PairEnergy::product(In v, Out out) {
    scatter(v, velocities_);
    sums_.assign(positions_.size(), {});
    for (const Spring& spring : springs_) {
        const Vec3 pull = spring.times(velocities_[spring.j] - velocities_[spring.i]);
        sums_[spring.i] -= pull;
        sums_[spring.j] += pull;
    }
    gather(sums_, out);
}

const plugin::Csr& PairEnergy::hessian(In x) {
    std::vector<Spring> springs;
    find_springs(x, springs);
    assemble(springs, slot_, true, hessian_);
    return hessian_;
}

}  // namespace phisd::atoms
