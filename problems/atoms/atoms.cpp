// Atoms that attract and repel in pairs.
#include "pair_energy.hpp"

#include <phisd/atomistic/symmetry.hpp>
#include <phisd/plugin.hpp>

#include <fmt/format.h>

#include <map>

namespace phisd::atoms {

namespace {

using plugin::BadInput;
using plugin::Host;

/// Without a cutoff the Hessian is full: 0.6 GB at this size.
constexpr Index most_atoms_without_cutoff = 2000;
/// In bonds. Atoms closer than this were listed twice.
constexpr double overlap = 1e-3;
/// In bonds: the noise on the plugin's own cluster, which breaks its symmetry.
constexpr double start_noise = 0.03;
/// The cutoffs in a cell, in sigma or r0, and where they set in: those of ASE's calculators.
constexpr double lennard_jones_cutoff = 3;
constexpr double morse_cutoff = 2.7;
constexpr double cutoff_onset = 1.9 / morse_cutoff;

Potential uncut_potential(const Host& host) {
    const bool morse = host.text("potential") == "morse";
    for (const char* name : {"sigma", "r0", "rho0"}) {
        if (host.given(name) && morse == (name == std::string_view("sigma"))) {
            throw BadInput(fmt::format("{} belongs to potential={}; choose that, or leave it out",
                                       name, morse ? "lj" : "morse"));
        }
    }
    return {morse, host.real("epsilon"), host.real(morse ? "r0" : "sigma"), host.real("rho0")};
}

Potential choose_potential(const Host& host, const Structure& structure) {
    Potential potential = uncut_potential(host);
    if (host.has("cutoff") || structure.lattice().rank() > 0) {
        const double usual = potential.morse ? morse_cutoff : lennard_jones_cutoff;
        potential.cutoff = host.optional_real("cutoff").value_or(usual * potential.length);
        potential.cutoff_start =
            host.optional_real("cutoff_start").value_or(cutoff_onset * potential.cutoff);
        if (potential.cutoff_start >= potential.cutoff) {
            throw BadInput(
                fmt::format("cutoff_start must be below the cutoff, {}", potential.cutoff));
        }
    } else if (host.has("cutoff_start")) {
        throw BadInput("cutoff_start needs a cutoff, which a cluster has only if one is given");
    } else if (structure.count() > most_atoms_without_cutoff) {
        throw BadInput(fmt::format("{} atoms need a cutoff; without one the limit is {}",
                                   structure.count(), most_atoms_without_cutoff));
    }
    return potential;
}

/// Refuses atoms that cannot be searched, and points out what is probably a slip.
void inspect(const XyzFile& file, const Potential& potential, const Host& host) {
    const Structure& s = file.structure;
    const std::string path = host.text("file");
    if (s.count() < 2 || std::ranges::all_of(s.fixed, std::identity{})) {
        throw BadInput(path + " needs at least two atoms, and one of them free to move");
    }
    for (const auto& pair : find_pairs(s.positions, s.lattice(), overlap * potential.bond())) {
        throw BadInput(fmt::format("{}, lines {} and {}: two atoms are in the same place", path,
                                   file.lines[pair.i], file.lines[pair.j]));
    }
    if (file.frames > 1) {
        host.notice(fmt::format("{} holds {} frames; using the last", path, file.frames));
    }
    if (std::ranges::count(s.species, s.species[0]) != s.count()) {
        host.notice("all species interact alike; only atoms of one species count as exchangeable");
    }
    constexpr double stretched = 1.4;  // A bond this much longer or shorter suggests other units.
    const auto nearest = nearest_distances(s.positions, s.lattice());
    const double spacing = nearest.empty() ? potential.bond() : nearest[nearest.size() / 2];
    if (spacing > stretched * potential.bond() || stretched * spacing < potential.bond()) {
        host.notice(
            fmt::format("neighbours are {:.3g} apart, but the potential's bond is {:.3g}; "
                        "set {} in the file's units",
                        spacing, potential.bond(), potential.morse ? "r0" : "sigma"));
    }
}

Structure choose_structure(const Host& host) {
    const Potential potential = uncut_potential(host);
    const Index n = host.integer("n");
    if (!host.has("file")) {
        return decahedral_cluster(n, potential.bond());
    }
    const XyzFile file = read_xyz(host.text("file"));
    if (host.given("n") && n != file.structure.count()) {
        throw BadInput(fmt::format("n is {}, but {} holds {} atoms; leave n out", n,
                                   host.text("file"), file.structure.count()));
    }
    inspect(file, potential, host);
    return file.structure;
}

atomistic::Composition compose(const Structure& structure, double bond) {
    std::map<std::string, Index> numbers;
    std::vector<Index> kind;
    for (const std::string& species : structure.species) {
        kind.push_back(numbers.emplace(species, std::ssize(numbers)).first->second);
    }
    return {kind, structure.fixed, structure.lattice(), bond};
}

class PairAtoms {
public:
    explicit PairAtoms(const Host& host) try
        : structure_(choose_structure(host)),
          potential_(choose_potential(host, structure_)),
          composition_(compose(structure_, potential_.bond())),
          pairs_(structure_, potential_),
          noise_(host.has("file") ? 0 : start_noise * potential_.bond()) {
        for (const std::string& species : structure_.species) {
            names_.push_back(species.c_str());
        }
    } catch (const std::invalid_argument& error) {
        throw BadInput(error.what());
    }

    Index size() { return pairs_.unknowns(); }
    plugin::Traits traits() { return {.block_size = 3, .length = potential_.bond()}; }

    void start(std::uint64_t seed, Out x) {
        pairs_.gather(structure_.positions, x);
        for (Index i = 0; i < size(); ++i) {
            x[i] += noise_ * plugin::normal_noise(seed, i);
        }
    }

    double energy(In x) { return pairs_.energy(x); }
    void gradient(In x, Out g) { pairs_.gradient(x, g); }
    void linearize(In x) { pairs_.linearize(x); }
    void hessian_product(In /*x*/, In v, Out hv) { pairs_.product(v, hv); }
    const plugin::Csr& sparse_hessian(In x) { return pairs_.hessian(x); }

    plugin::ZeroModeLimits zero_mode_limits() { return {.most = std::min<Index>(6, size())}; }

    Index zero_modes(In x, Out modes) {
        Index count = 0;
        const auto cluster = as_cluster(x);
        for (const auto& motion :
             rigid_motions(cluster ? *cluster : pairs_.positions(x), structure_.fixed,
                           cluster ? atomistic::Lattice() : composition_.lattice,
                           atomistic::linear_within * potential_.bond())) {
            pairs_.gather(motion, plugin::column(modes, size(), count++));
        }
        return count;
    }

    double distance(In a, In b) {
        if (const auto first = as_cluster(a), second = as_cluster(b); first && second) {
            atomistic::Composition open = composition_;
            open.lattice = {};
            return symmetric_distance(*first, *second, open);
        }
        return symmetric_distance(pairs_.positions(a), pairs_.positions(b), composition_);
    }

    plugin::Atoms atoms(In x) {
        shown_.clear();
        for (const Vec3& p : pairs_.positions(x)) {
            shown_.insert(shown_.end(), {p.x, p.y, p.z});
        }
        plugin::Atoms info{.count = structure_.count(),
                           .positions = shown_.data(),
                           .fixed = size() < std::ssize(shown_) ? structure_.fixed.data() : nullptr,
                           .species = names_.data()};
        std::ranges::copy(structure_.periodic, info.periodic);
        std::ranges::copy(structure_.cell, info.cell);
        return info;
    }

    plugin::StateFile state_file(In x) {
        Structure moved = structure_;
        moved.positions = pairs_.positions(x);
        return {"xyz", format_xyz(moved, energy(x))};
    }

private:
    /// Atoms that are out of reach of their images turn freely, whatever the cell.
    std::optional<std::vector<Vec3>> as_cluster(In x) {
        return began_as_cluster_ ? atomistic::as_cluster(pairs_.positions(x), composition_.lattice,
                                                         potential_.cutoff)
                                 : std::nullopt;
    }

    Structure structure_;
    Potential potential_;
    atomistic::Composition composition_;
    PairEnergy pairs_;
    double noise_;
    bool began_as_cluster_ =
        std::ranges::none_of(structure_.fixed, std::identity{}) &&
        atomistic::as_cluster(structure_.positions, composition_.lattice, potential_.cutoff);
    std::vector<const char*> names_;
    std::vector<double> shown_;
};

}  // namespace

}  // namespace phisd::atoms

PHISD_EXPORT_PROBLEM(
    phisd::atoms::PairAtoms, .name = "atoms",
    .summary = "Lennard-Jones or Morse atoms, in a cluster or a cell, from an XYZ file.",
    .parameters = {
        start_file("file", "xyz|extxyz", "The atoms, with any cell and move_mask, as XYZ."),
        integer("n", "7", "Without a file: atoms in a decahedral cluster.")
            .at_least(2)
            .at_most(1e6),
        choice("potential", "lj", "lj|morse", "The energy of a pair."),
        real("epsilon", "1", "The depth of the well.").above(0),
        real("sigma", "1", "lj: the distance at which the energy is zero.").above(0),
        real("r0", "1", "morse: the distance of least energy.").above(0),
        real("rho0", "6", "morse: the steepness, in units of 1/r0.").above(0),
        real("cutoff", nullptr, "Where pairs end. Default: none, or in a cell 3 sigma or 2.7 r0.")
            .above(0),
        real("cutoff_start", nullptr, "Where pairs begin to fade. Default: 19/27 of the cutoff.")
            .at_least(0)})
