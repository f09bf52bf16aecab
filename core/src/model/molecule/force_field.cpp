#include "model/molecule/force_field.hpp"

#include <phisd/core/status.hpp>

#include "model/molecule/elements.hpp"
#include "model/molecule/images.hpp"

#include <Eigen/Geometry>

namespace phisd::molecule {

namespace {

/// A bond's strength is 1 at the sum of the covalent radii, and falls by e over 1 / this many Å.
constexpr double fading_rate = 3.67;
/// Weaker pairs have no stretch; and no angles.
constexpr double least_strength = 1e-4;
constexpr double least_bond = 0.02;
/// A weaker bond is partial.
constexpr double whole_bond = 0.6;

/// In eV and Å or radians, for bonds of strength 1.
constexpr double stretch_stiffness = 35;
constexpr double angle_stiffness = 3;
constexpr double torsion_stiffness = 0.08;
constexpr double wag_stiffness = 0.5;
/// Bonds longer than this are softer by the cube (Badger's rule), and those of two metals by the
/// second factor too.
constexpr double short_bond = 1.5;
constexpr double metallic_softness = 0.35;

/// What a radian counts for in a step, in Å. A weak coordinate counts for less, down to the last.
constexpr double angle_stride = 0.5;
constexpr double torsion_stride = 0.25;
constexpr double strong_enough = 0.1;
constexpr double weak_stride = 0.25;

/// Two atoms are not bonded if a third is nearer to both than this share of their distance.
constexpr double shielding = 0.85;
/// An atom with more bonds is close packed, and its stretches hold it.
constexpr std::size_t most_bonds = 6;
/// The sine of an angle that counts as straight.
constexpr double straight_sine = 0.25;

struct Neighbour {
    Site site;
    Vec3 offset;
    double strength = 0;
    double stiffness = 0;
};
using Neighbours = std::vector<std::vector<Neighbour>>;

Element element_of(const Atoms& atoms, Index atom) {
    const std::optional<Element> found = find_element(atoms.species.at(atom));
    if (!found) {
        throw BadInput("internal coordinates need chemical elements, and '" +
                       atoms.species.at(atom) + "' is none; use Cartesian ones");
    }
    return *found;
}

Neighbours find_neighbours(const Atoms& atoms) {
    const Index count = std::ssize(atoms.positions) / 3;
    std::vector<Element> elements;
    for (Index i = 0; i < count; ++i) {
        elements.push_back(element_of(atoms, i));
    }
    Neighbours all(count);
    for (Index i = 0; i < count; ++i) {
        for (Index j = i + 1; j < count; ++j) {
            const double usual = elements[i].radius + elements[j].radius;
            const double reach = usual - std::log(least_strength) / fading_rate;
            const double whole = stretch_stiffness *
                                 std::pow(std::min(1.0, short_bond / usual), 3) *
                                 (elements[i].metal && elements[j].metal ? metallic_softness : 1);
            const Vec3 direct = Site{j}.place(atoms.positions) - Site{i}.place(atoms.positions);
            for (const Vec3& shift : images(atoms, direct, reach)) {
                if (const Vec3 offset = direct + shift; offset.norm() < reach) {
                    const double strength = std::exp(fading_rate * (usual - offset.norm()));
                    all[i].push_back({{j, shift}, offset, strength, whole * strength});
                    all[j].push_back({{i, -shift}, -offset, strength, whole * strength});
                }
            }
        }
    }
    return all;
}

/// Those of an atom's neighbours that are near enough, with no other in between.
std::vector<Neighbour> bonds_among(const std::vector<Neighbour>& near) {
    std::vector<Neighbour> bonds;
    for (const Neighbour& one : near) {
        const double within = shielding * one.offset.norm();
        const auto shields = [&](const Neighbour& other) {
            return other.offset.norm() < within && (one.offset - other.offset).norm() < within;
        };
        if (one.strength > least_bond &&
            (one.strength > whole_bond / 2 || std::ranges::none_of(near, shields))) {
            bonds.push_back(one);
        }
    }
    return bonds;
}

double sine_between(const Vec3& a, const Vec3& b) {
    return a.normalized().cross(b.normalized()).norm();
}

double stride_share(double strength) {
    return std::clamp(std::sqrt(strength / strong_enough), weak_stride, 1.0);
}

/// For angles, which fade more slowly than a stretch, and are no stiffer for a multiple bond.
double single(const Neighbour& bond) { return std::sqrt(std::min(bond.strength, 1.0)); }

Primitive stretch_to(Index atom, const Neighbour& other) {
    return {Primitive::Kind::stretch,
            {Site{atom}, other.site},
            other.stiffness,
            stride_share(other.strength)};
}

void add_angle(Index vertex, const Neighbour& a, const Neighbour& b, std::vector<Primitive>& all) {
    const double strength = single(a) * single(b);
    Primitive bend{Primitive::Kind::angle,
                   {a.site, Site{vertex}, b.site},
                   angle_stiffness * strength,
                   angle_stride * stride_share(strength)};
    if (sine_between(a.offset, b.offset) > straight_sine) {
        all.push_back(bend);
    } else if (a.offset.dot(b.offset) < 0) {
        const Vec3 line = (a.offset.normalized() - b.offset.normalized()).normalized();
        bend.kind = Primitive::Kind::linear_bend;
        bend.stiffness /= 2;
        for (const Vec3& axis : {line.unitOrthogonal(), line.cross(line.unitOrthogonal())}) {
            bend.axis = axis;
            all.push_back(bend);
        }
    }
}

/// It fades as either angle straightens, where its slopes grow without bound.
void add_torsion(const std::array<Site, 4>& sites, In positions, double stiffness, double strength,
                 std::vector<Primitive>& all) {
    const auto bond = [&](int k) -> Vec3 {
        return sites.at(k + 1).place(positions) - sites.at(k).place(positions);
    };
    const double first = sine_between(bond(0), bond(1));
    const double second = sine_between(bond(1), bond(2));
    if (std::min(first, second) > straight_sine) {
        const double fade = first * first * second * second;
        all.push_back({Primitive::Kind::torsion, sites, stiffness * strength * fade,
                       torsion_stride * stride_share(strength) * first * second});
    }
}

/// A double bond is some eight times as stiff as a single one.
void add_torsions_about(Index atom, const Neighbour& axis, const Neighbours& bonds, In positions,
                        std::vector<Primitive>& all) {
    const double stiffness = torsion_stiffness * std::pow(std::clamp(axis.strength, 1.0, 2.5), 3);
    for (const Neighbour& near : bonds[atom]) {
        for (const Neighbour& far : bonds[axis.site.atom]) {
            const Site last{far.site.atom, axis.site.shift + far.site.shift};
            if (!near.offset.isApprox(axis.offset + far.offset)) {  // A ring of three has none.
                add_torsion({near.site, Site{atom}, axis.site, last}, positions, stiffness,
                            single(near) * single(axis) * single(far), all);
            }
        }
    }
}

/// The angles of an atom with three bonds in a plane do not feel it leave that plane.
void add_wags(Index atom, std::vector<Neighbour> bonds, In positions, std::vector<Primitive>& all) {
    std::erase_if(bonds, [](const Neighbour& bond) { return bond.strength < strong_enough; });
    for (int turn = 0; bonds.size() == 3 && turn < 3; ++turn) {
        add_torsion({bonds[0].site, bonds[1].site, Site{atom}, bonds[2].site}, positions,
                    wag_stiffness / 3, single(bonds[0]) * single(bonds[1]) * single(bonds[2]), all);
        std::rotate(bonds.begin(), bonds.begin() + 1, bonds.end());
    }
}

}  // namespace

std::vector<Primitive> choose_primitives(const Atoms& atoms) {
    const Neighbours near = find_neighbours(atoms);
    Neighbours bonds;
    for (const std::vector<Neighbour>& each : near) {
        bonds.push_back(bonds_among(each));
        bonds.back().resize(bonds.back().size() > most_bonds ? 0 : bonds.back().size());
    }
    std::vector<Primitive> all;
    for (Index i = 0; i < std::ssize(near); ++i) {
        for (const Neighbour& other : near[i]) {
            if (other.site.atom > i) {
                all.push_back(stretch_to(i, other));
            }
        }
        for (auto bond = bonds[i].begin(); bond != bonds[i].end(); ++bond) {
            std::for_each(bonds[i].begin(), bond,
                          [&](const Neighbour& other) { add_angle(i, other, *bond, all); });
            if (bond->site.atom > i) {
                add_torsions_about(i, *bond, bonds, atoms.positions, all);
            }
        }
        add_wags(i, bonds[i], atoms.positions, all);
    }
    std::erase_if(all, [&](const Primitive& each) {
        return std::all_of(each.sites.begin(), each.sites.begin() + each.site_count(),
                           [&](const Site& site) { return atoms.fixed[site.atom] != 0; });
    });
    return all;
}

std::vector<Primitive> partial_bonds(const Atoms& atoms) {
    const Neighbours near = find_neighbours(atoms);
    std::vector<Primitive> all;
    for (Index i = 0; i < std::ssize(near); ++i) {
        for (const Neighbour& bond : bonds_among(near[i])) {
            if (bond.site.atom > i && bond.strength < whole_bond &&
                !(element_of(atoms, i).metal && element_of(atoms, bond.site.atom).metal)) {
                all.push_back(stretch_to(i, bond));
            }
        }
    }
    return all;
}

bool has_covalent_bond(const Atoms& atoms) {
    const auto known = [](const std::string& symbol) { return find_element(symbol).has_value(); };
    if (atoms.species.empty() || !std::ranges::all_of(atoms.species, known)) {
        return false;
    }
    // Atoms that are nearer than any triple bond are not in Å.
    constexpr double strongest = 8;
    bool found = false;
    const Neighbours near = find_neighbours(atoms);
    for (Index i = 0; i < std::ssize(near); ++i) {
        for (const Neighbour& other : near[i]) {
            const bool covalent =
                !element_of(atoms, i).metal && !element_of(atoms, other.site.atom).metal;
            if (covalent && other.strength > strongest) {
                return false;
            }
            found = found || (covalent && atoms.fixed[i] == 0 && other.strength > strong_enough);
        }
    }
    return found;
}

}  // namespace phisd::molecule
