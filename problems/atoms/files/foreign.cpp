// Formats that are named and not read.
#include "formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

namespace phisd::atoms {

namespace {

struct ForeignFormat {
    std::string_view description;
    std::string_view ase_name;
    std::string_view names;     ///< Suffixes with their dot, and whole names.
    std::string_view openings;  ///< Of a line near the top.
};

constexpr std::array<ForeignFormat, 25> foreign_formats{{
    {"compressed", "", ".gz|.bz2|.xz", ""},
    {"an ASE trajectory", "traj", ".traj", "- of Ulm"},
    {"an ASE database", "", ".db|.json", ""},
    {"a CIF file", "cif", ".cif", "_cell_length_a|_atom_site"},
    {"a LAMMPS dump", "lammps-dump-text", ".lammpstrj|.dump", "ITEM: "},
    {"a LAMMPS data file", "lammps-data", ".lmp|.data|.lammps-data", "Masses|Atoms #"},
    {"a PDB file", "proteindatabank", ".pdb|.ent", "CRYST1|ATOM  |HETATM"},
    {"a GROMACS file", "gromacs", ".gro", ""},
    {"an XSF file", "xsf", ".xsf|.axsf", "PRIMVEC|PRIMCOORD"},
    {"a cube file", "cube", ".cube|.cub", ""},
    {"a Molfile", "mol", ".mol", ""},
    {"an SDF file", "sdf", ".sdf", ""},
    {"a DFTB+ geometry", "gen", ".gen", ""},
    {"an AtomEye file", "cfg", ".cfg", "Number of particles"},
    {"an FHI-aims geometry", "aims", "geometry.in", "lattice_vector |atom_frac "},
    {"a Turbomole geometry", "turbomole", "coord|.tmol", "$coord"},
    {"a Gaussian input", "gaussian-in", ".gjf|.com", "%chk"},
    {"a Quantum ESPRESSO input", "espresso-in", ".pwi", "&CONTROL|&control"},
    {"a Quantum ESPRESSO output", "espresso-out", ".pwo", "Program PWSCF"},
    {"a CASTEP cell", "castep-cell", ".cell", "%BLOCK LATTICE|%block lattice"},
    {"a DL_POLY configuration", "dlp4", "config|revcon", ""},
    {"a GPUMD input", "gpumd", "xyz.in", ""},
    {"a VASP output", "vasp-out", "outcar", ""},
    {"a VASP output", "vasp-xml", "vasprun.xml", "<modeling>"},
    {"a NetCDF trajectory", "netcdftrajectory", ".nc", ""},
}};

std::string shell_quoted(std::string_view word) {
    return fmt::format("'{}'", fmt::join(split(word, '\''), R"('\'')"));
}

}  // namespace

std::string conversion_command(const std::string& name, std::string_view format) {
    return fmt::format("ase convert -n -1 {}{} {}",
                       format.empty() ? "" : fmt::format("-i {} ", format), shell_quoted(name),
                       shell_quoted(name + ".xyz"));
}

std::optional<std::string> foreign_format(const std::string& name, const Words& first_lines) {
    const std::filesystem::path file = lower_case(name);
    const auto has_opening = [&](const ForeignFormat& format) {
        return std::ranges::any_of(split(format.openings, '|'), [&](std::string_view opening) {
            return !opening.empty() && std::ranges::any_of(first_lines, [&](const auto& line) {
                return trim(line).starts_with(opening);
            });
        });
    };
    const auto has_name = [&](const ForeignFormat& format) {
        return is_one_of(file.extension().string(), format.names) ||
               is_one_of(file.filename().string(), format.names);
    };
    auto found = std::ranges::find_if(foreign_formats, has_opening);
    if (found == foreign_formats.end()) {
        found = std::ranges::find_if(foreign_formats, has_name);
    }
    if (found == foreign_formats.end()) {
        return std::nullopt;
    }
    return fmt::format("{} is {}, which is not read here; convert it to extended XYZ with ASE: {}",
                       name, found->description, conversion_command(name, found->ase_name));
}

}  // namespace phisd::atoms
