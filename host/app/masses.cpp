#include "app/masses.hpp"

#include <fmt/format.h>

#include <set>

#include "files/text.hpp"

namespace phisd::host {
namespace {

using MassTable = std::map<std::string, double, std::less<>>;

/// IUPAC's, from Meija et al., Pure Appl. Chem. 88 (2016) 265, as ASE tabulates them; for an
/// element that has none, the mass of a long-lived isotope.
MassTable standard_atomic_weights() {
    return {{"H", 1.008},   {"He", 4.0026}, {"Li", 6.94},   {"Be", 9.0122}, {"B", 10.81},
            {"C", 12.011},  {"N", 14.007},  {"O", 15.999},  {"F", 18.998},  {"Ne", 20.18},
            {"Na", 22.99},  {"Mg", 24.305}, {"Al", 26.982}, {"Si", 28.085}, {"P", 30.974},
            {"S", 32.06},   {"Cl", 35.45},  {"Ar", 39.948}, {"K", 39.098},  {"Ca", 40.078},
            {"Sc", 44.956}, {"Ti", 47.867}, {"V", 50.941},  {"Cr", 51.996}, {"Mn", 54.938},
            {"Fe", 55.845}, {"Co", 58.933}, {"Ni", 58.693}, {"Cu", 63.546}, {"Zn", 65.38},
            {"Ga", 69.723}, {"Ge", 72.63},  {"As", 74.922}, {"Se", 78.971}, {"Br", 79.904},
            {"Kr", 83.798}, {"Rb", 85.468}, {"Sr", 87.62},  {"Y", 88.906},  {"Zr", 91.224},
            {"Nb", 92.906}, {"Mo", 95.95},  {"Tc", 97.907}, {"Ru", 101.07}, {"Rh", 102.91},
            {"Pd", 106.42}, {"Ag", 107.87}, {"Cd", 112.41}, {"In", 114.82}, {"Sn", 118.71},
            {"Sb", 121.76}, {"Te", 127.6},  {"I", 126.9},   {"Xe", 131.29}, {"Cs", 132.91},
            {"Ba", 137.33}, {"La", 138.91}, {"Ce", 140.12}, {"Pr", 140.91}, {"Nd", 144.24},
            {"Pm", 144.91}, {"Sm", 150.36}, {"Eu", 151.96}, {"Gd", 157.25}, {"Tb", 158.93},
            {"Dy", 162.5},  {"Ho", 164.93}, {"Er", 167.26}, {"Tm", 168.93}, {"Yb", 173.05},
            {"Lu", 174.97}, {"Hf", 178.49}, {"Ta", 180.95}, {"W", 183.84},  {"Re", 186.21},
            {"Os", 190.23}, {"Ir", 192.22}, {"Pt", 195.08}, {"Au", 196.97}, {"Hg", 200.59},
            {"Tl", 204.38}, {"Pb", 207.2},  {"Bi", 208.98}, {"Po", 208.98}, {"At", 209.99},
            {"Rn", 222.02}, {"Fr", 223.02}, {"Ra", 226.03}, {"Ac", 227.03}, {"Th", 232.04},
            {"Pa", 231.04}, {"U", 238.03},  {"Np", 237.05}, {"Pu", 244.06}, {"Am", 243.06},
            {"Cm", 247.07}};
}

/// The species "" stands for all that are not named.
MassTable given_masses(const Arguments& arguments, const std::set<std::string>& species) {
    MassTable table;
    const std::string text = arguments.text("masses").value_or("");
    for (const std::string_view entry : split(text, ',')) {
        const std::size_t equals = entry.find('=');
        const bool named = equals != std::string_view::npos;
        const std::string name(trim(entry.substr(0, named ? equals : 0)));
        const auto mass = parse_number(trim(entry.substr(named ? equals + 1 : 0)));
        if (!mass || !(*mass > 0) || !std::isfinite(*mass) || !table.emplace(name, *mass).second) {
            arguments.refuse("masses",
                             "a positive number, or one for each species, as in H=2,C=12");
        }
        if (named && !species.contains(name)) {
            throw BadInput(fmt::format("{} names '{}', and no free atom is of that species",
                                       arguments.values.at("masses").origin, excerpt(name)));
        }
    }
    return table;
}

std::vector<std::string> free_species(Run& run) {
    Problem& problem = run.problem();
    Vector x(problem.size());
    if (problem.traits().has_start) {
        problem.start(run.options().seed, x);
    }
    const Atoms atoms = problem.atoms(x);
    std::vector<std::string> species;
    for (std::size_t i = 0; i < atoms.fixed.size(); ++i) {
        if (atoms.fixed[i] == 0) {
            species.push_back(atoms.species.empty() ? "X" : atoms.species[i]);
        }
    }
    return species;
}

}  // namespace

Option masses_option(Option::Resume resume) {
    return {"masses", "H=2,...", "Of atoms. Default: 1 for one species, else the atomic weights.",
            resume};
}

Vector masses_of(Run& run) {
    const Arguments& arguments = run.arguments();
    const Traits& traits = run.problem().traits();
    const std::vector<std::string> species =
        traits.has_atoms ? free_species(run) : std::vector<std::string>();
    if (3 * std::ssize(species) != traits.size) {
        if (arguments.has("masses")) {
            throw BadInput(fmt::format("{} is for atoms, and {} has none",
                                       arguments.values.at("masses").origin, traits.name));
        }
        return {};
    }
    const std::set<std::string> kinds(species.begin(), species.end());
    MassTable table = arguments.has("masses") ? given_masses(arguments, kinds) : MassTable();
    const MassTable standard = standard_atomic_weights();
    const auto is_element = [&](const std::string& name) { return standard.contains(name); };
    if (!table.contains("") && kinds.size() > 1 &&
        (!table.empty() || std::ranges::all_of(kinds, is_element))) {
        table.insert(standard.begin(), standard.end());
    } else {
        table.try_emplace("", 1);
    }
    Vector masses;
    for (const std::string& name : species) {
        const auto found = table.find(table.contains(name) ? name : "");
        if (found == table.end()) {
            throw BadInput(fmt::format("{} lacks '{}', which is no element; add its mass",
                                       arguments.values.at("masses").origin, excerpt(name)));
        }
        masses.insert(masses.end(), 3, found->second);
    }
    return masses;
}

}  // namespace phisd::host
