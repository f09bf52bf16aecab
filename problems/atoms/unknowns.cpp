#include "unknowns.hpp"

#include <phisd/authors/noise.hpp>

#include <numeric>
#include <utility>

namespace phisd::atoms {

using atomistic::Motion;

Unknowns::Unknowns(const Structure& structure) : fixed_(structure.fixed()) {
    const bool by_direction = structure.holds_single_coordinates();
    for (Index i = 0; i < structure.count(); ++i) {
        const std::vector<Vec3> directions = structure.free_directions(i);
        first_.push_back(first_.back() + std::ssize(directions));
        if (by_direction) {
            directions_.insert(directions_.end(), directions.begin(), directions.end());
        }
        if (width(i) % 3 != 0) {
            anchors_.emplace_back(i, held_part(i, structure.positions[i]));
        }
    }
}

Vec3 Unknowns::combine(Index atom, In values) const {
    if (width(atom) == 3) {
        return Vec3::load(&values[first_[atom]]);
    }
    Vec3 sum;
    for (Index k = first_[atom]; k < first_[atom + 1]; ++k) {
        sum += values[k] * directions_[k];
    }
    return sum;
}

Vec3 Unknowns::held_part(Index atom, Vec3 v) const {
    for (Index k = first_[atom]; k < first_[atom + 1]; ++k) {
        v -= dot(directions_[k], v) * directions_[k];
    }
    return v;
}

void Unknowns::gather(atomistic::Points all, Out out) const {
    for (Index i = 0; i < std::ssize(all); ++i) {
        if (width(i) == 3) {
            all[i].store(&out[first_[i]]);
            continue;
        }
        for (Index k = first_[i]; k < first_[i + 1]; ++k) {
            out[k] = dot(directions_[k], all[i]);
        }
    }
}

void Unknowns::scatter(In v, std::vector<Vec3>& velocities) const {
    for (Index i = 0; i < std::ssize(velocities); ++i) {
        if (moves(i)) {
            velocities[i] = combine(i, v);
        }
    }
}

void Unknowns::place(In x, std::vector<Vec3>& positions) const {
    scatter(x, positions);
    for (const auto& [atom, anchor] : anchors_) {
        positions[atom] += anchor;
    }
}

void Unknowns::assemble(std::span<const atomistic::Spring> springs, plugin::Csr& matrix) const {
    std::vector<Index> moving;
    std::vector<Index> slot;
    for (Index i = 0; i < std::ssize(fixed_); ++i) {
        slot.push_back(moves(i) ? std::ssize(moving) : -1);
        if (moves(i)) {
            moving.push_back(i);
        }
    }
    atomistic::assemble(springs, slot, true, matrix);
    if (anchors_.empty()) {
        return;
    }
    // An atom's three rows have the same 3 x 3 blocks, each of which is projected on both sides.
    const plugin::Csr full = std::exchange(matrix, {});
    for (const Index i : moving) {
        const Index begin = full.row_start[3 * slot[i]];
        const Index length = full.row_start[3 * slot[i] + 1] - begin;
        for (Index row = first_[i]; row < first_[i + 1]; ++row) {
            for (Index entry = begin; entry < begin + length; entry += 3) {
                Vec3 projected;
                for (Index a = 0; a < 3; ++a) {
                    projected += directions_[row][a] * Vec3::load(&full.value[entry + a * length]);
                }
                const Index j = moving[full.column[entry] / 3];
                for (Index column = first_[j]; column < first_[j + 1]; ++column) {
                    matrix.add(column, dot(projected, directions_[column]));
                }
            }
            matrix.end_row();
        }
    }
}

std::vector<Motion> Unknowns::rigid_motions(std::vector<Vec3> positions,
                                            const atomistic::Lattice& lattice, double bond) const {
    // In a symmetric state a rotation may keep the held coordinates to first order alone, and is
    // then no zero mode. So the motions are those of a state this many bonds away.
    constexpr double nudge = 1e-7;
    constexpr double rounding = 1e-11;
    if (!anchors_.empty()) {
        std::vector<double> noise(size());
        for (Index k = 0; k < size(); ++k) {
            noise[k] = nudge * bond * plugin::normal_noise(0, k);
        }
        for (const auto& [atom, anchor] : anchors_) {
            positions[atom] += combine(atom, noise);
        }
    }
    const auto held_product = [&](const Motion& p, const Motion& q) {
        double sum = 0;
        for (const auto& [atom, anchor] : anchors_) {
            sum += dot(held_part(atom, p[atom]), held_part(atom, q[atom]));
        }
        return sum;
    };
    // Gram-Schmidt on the held components: the combinations that have none left are allowed.
    std::vector<Motion> allowed;
    std::vector<Motion> forbidden;
    for (Motion& motion :
         atomistic::rigid_motions(positions, fixed_, lattice, atomistic::linear_within * bond)) {
        for (int pass = 0; pass < 2; ++pass) {
            for (const Motion& other : forbidden) {
                const double share = held_product(other, motion) / held_product(other, other);
                for (std::size_t i = 0; i < motion.size(); ++i) {
                    motion[i] -= share * other[i];
                }
            }
        }
        const double square = std::transform_reduce(motion.begin(), motion.end(), 0.0, std::plus(),
                                                    [](Vec3 v) { return dot(v, v); });
        const bool keeps = held_product(motion, motion) <= rounding * rounding * square;
        (keeps ? allowed : forbidden).push_back(std::move(motion));
    }
    return allowed;
}

}  // namespace phisd::atoms
