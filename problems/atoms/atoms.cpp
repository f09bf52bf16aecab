// Atoms that attract and repel in pairs.
#include "pair_energy.hpp"
#include "trajectory.hpp"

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
/// In bonds: how far a cell or a held coordinate may differ between frames, by their rounding.
constexpr double file_rounding = 1e-4;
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
void inspect(const Frame& file, const Potential& potential, const Host& host) {
    const Structure& s = file.structure;
    const std::string path = host.text("file");
    if (s.count() < 2 || std::ranges::count(s.held, all_held) == s.count()) {
        throw BadInput(path + " needs at least two atoms, and one of them free to move");
    }
    for (const auto& pair : find_pairs(s.positions, s.lattice(), overlap * potential.bond())) {
        throw BadInput(fmt::format("{}, lines {} and {}: two atoms are in the same place", path,
                                   file.lines[pair.i], file.lines[pair.j]));
    }
    for (const std::string& text : file.notices) {
        host.notice(text);
    }
    if (s.holds_single_coordinates()) {
        host.notice(
            "single coordinates are held, so the state is not three numbers for each atom; "
            "the metric exp, masses, frequencies and pictures of atoms need that");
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

Frame choose_frame(const Host& host) {
    const Potential potential = uncut_potential(host);
    const Index n = host.integer("n");
    if (!host.has("file")) {
        return {decahedral_cluster(n, potential.bond())};
    }
    const std::string path = host.text("file");
    Frame last = read_last_frame(path);
    if (host.given("n") && n != last.structure.count()) {
        throw BadInput(fmt::format("n is {}, but {} holds {} atoms; leave n out", n, path,
                                   last.structure.count()));
    }
    inspect(last, potential, host);
    return last;
}

/// Atoms are of a kind if they have the same species and are held alike.
atomistic::Composition compose(const Structure& structure, double bond) {
    std::map<std::pair<std::string, Held>, Index> numbers;
    std::vector<Index> kind;
    for (Index i = 0; i < structure.count(); ++i) {
        const std::pair key{structure.species[i], structure.held[i]};
        kind.push_back(numbers.emplace(key, std::ssize(numbers)).first->second);
    }
    return {kind, structure.fixed(), structure.lattice(), bond};
}

class PairAtoms {
public:
    explicit PairAtoms(const Host& host) try : PairAtoms(host, choose_frame(host)) {
    } catch (const std::invalid_argument& error) {
        throw BadInput(error.what());
    }

    /// The table of atoms promises three unknowns for each that is not fixed.
    bool provides(std::string_view extension) {
        return (extension != PHISD_ATOMS || whole_atoms_) &&
               (extension != PHISD_INPUT_FORMAT || source_);
    }

    Index size() { return pairs_.unknowns().size(); }
    plugin::Traits traits() {
        return {.block_size = whole_atoms_ ? 3 : 0, .length = potential_.bond()};
    }

    void start(std::uint64_t seed, Out x) {
        pairs_.unknowns().gather(structure_.positions, x);
        for (Index i = 0; i < size(); ++i) {
            x[i] += noise_ * plugin::normal_noise(seed, i);
        }
    }

    double energy(In x) { return pairs_.energy(x); }
    void gradient(In x, Out g) { pairs_.gradient(x, g); }
    void linearize(In x) { pairs_.linearize(x); }
    void hessian_product(In /*x*/, In v, Out hv) { pairs_.product(v, hv); }
    const plugin::Csr& sparse_hessian(In x) { return pairs_.hessian(x); }

    plugin::ZeroModeLimits zero_mode_limits() {
        return {.most = whole_atoms_ ? std::min<Index>(6, size()) : 6};
    }

    Index zero_modes(In x, Out modes) {
        Index count = 0;
        const auto cluster = as_cluster(x);
        for (const auto& motion : pairs_.unknowns().rigid_motions(
                 cluster ? *cluster : pairs_.positions(x),
                 cluster ? atomistic::Lattice() : composition_.lattice, potential_.bond())) {
            pairs_.unknowns().gather(motion, plugin::column(modes, size(), count++));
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
        plugin::Atoms info{
            .count = structure_.count(),
            .positions = shown_.data(),
            .fixed = size() < std::ssize(shown_) ? composition_.fixed.data() : nullptr,
            .species = names_.data()};
        std::ranges::copy(structure_.periodic, info.periodic);
        std::ranges::copy(structure_.cell, info.cell);
        return info;
    }

    plugin::StateFile state_file(In x) { return {"xyz", format_xyz(moved_to(x), energy(x))}; }

    plugin::StateFile input_format_file(In x) {
        return source_ ? plugin::StateFile{source_->suffix, source_->filled(moved_to(x))}
                       : state_file(x);
    }

    std::vector<double> states_in_file(const std::string& path, Index most) {
        return read_states(path, structure_, file_rounding * potential_.bond(), most);
    }

private:
    PairAtoms(const Host& host, Frame frame)
        : structure_(std::move(frame.structure)),
          source_(std::move(frame.source)),
          potential_(choose_potential(host, structure_)),
          composition_(compose(structure_, potential_.bond())),
          pairs_(structure_, potential_),
          noise_(host.has("file") ? 0 : start_noise * potential_.bond()) {
        for (const std::string& species : structure_.species) {
            names_.push_back(species.c_str());
        }
    }

    [[nodiscard]] Structure moved_to(In x) const {
        Structure moved = structure_;
        moved.positions = pairs_.positions(x);
        return moved;
    }

    /// Atoms that are out of reach of their images turn freely, whatever the cell.
    std::optional<std::vector<Vec3>> as_cluster(In x) {
        return began_as_cluster_ ? atomistic::as_cluster(pairs_.positions(x), composition_.lattice,
                                                         potential_.cutoff)
                                 : std::nullopt;
    }

    Structure structure_;
    std::optional<Template> source_;
    Potential potential_;
    atomistic::Composition composition_;
    PairEnergy pairs_;
    double noise_;
    bool whole_atoms_ = !structure_.holds_single_coordinates();
    bool began_as_cluster_ =
        std::ranges::none_of(structure_.held, std::identity{}) &&
        atomistic::as_cluster(structure_.positions, composition_.lattice, potential_.cutoff);
    std::vector<const char*> names_;
    std::vector<double> shown_;
};

}  // namespace

}  // namespace phisd::atoms

PHISD_EXPORT_PROBLEM(
    phisd::atoms::PairAtoms, .name = "atoms",
    .summary = "Lennard-Jones or Morse atoms, in a cluster or a cell, from XYZ, POSCAR or .con.",
    .parameters = {
        start_file("file",
                   "xyz|extxyz|allxyz|txyz|vasp|poscar|con|convel|/poscar|/contcar|/xdatcar|*",
                   "The atoms, with any cell and held coordinates: XYZ, POSCAR or .con."),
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
