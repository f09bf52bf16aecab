#include "app/pathsample.hpp"

#include <fmt/format.h>
#include <phisd/atomistic/shape.hpp>
#include <phisd/core/eigenpairs.hpp>

#include "app/points.hpp"

namespace phisd::host {
namespace {

/// The whole spectrum and the point group are found up to this size.
constexpr Index most_described_unknowns = 500;
/// In lengths: how far a symmetry may miss an atom.
constexpr double point_group_tolerance = 1e-3;

/// What both files say of a point beside its energy. The defaults stand for "not known".
struct Harmonic {
    double log_product = 0;  ///< Of the positive eigenvalues.
    Index order = 1;
    std::array<double, 3> moments{1, 1, 1};
};

double log_product(Problem& problem, const CriticalPoint& point) {
    const Traits& traits = problem.traits();
    const Vector values = lowest_eigenpairs(problem, nullptr, point.x, traits.size, 1e-8).values;
    const Index positive = traits.size - (traits.geometry ? traits.geometry->codimension() : 0) -
                           point.index - point.zero_modes;
    double sum = 0;
    for (const double value : In(values).last(std::clamp<Index>(positive, 0, std::ssize(values)))) {
        sum += value > 0 ? std::log(value) : 0;
    }
    return sum;
}

Harmonic describe_point(Problem& problem, const CriticalPoint& point) {
    Harmonic harmonic;
    if (problem.size() > most_described_unknowns) {
        return harmonic;
    }
    harmonic.log_product = log_product(problem, point);
    if (!problem.traits().has_atoms) {
        return harmonic;
    }
    const Atoms atoms = problem.atoms(point.x);
    std::vector<atomistic::Vec3> positions;
    for (std::size_t i = 0; i < atoms.positions.size(); i += 3) {
        positions.push_back(atomistic::Vec3::load(&atoms.positions[i]));
    }
    harmonic.moments = atomistic::principal_moments(positions);
    if (std::ranges::none_of(atoms.periodic, std::identity{}) &&
        std::ranges::none_of(atoms.fixed, std::identity{})) {
        harmonic.order = atomistic::point_group_order(positions, atoms.species,
                                                      point_group_tolerance * problem.length());
    }
    return harmonic;
}

}  // namespace

PathsampleFiles pathsample_files(const Landscape& landscape, Problem& problem,
                                 bool up_to_symmetry) {
    const auto line = [&](const CriticalPoint& point, const std::string& minima) {
        const auto [product, order, moments] = describe_point(problem, point);
        return fmt::format(
            "{:24.16e} {:24.16e} {:5}{} {:17.10e} {:17.10e} {:17.10e}\n",
            shown_energy(point.energy, problem.traits()).value_or(0), product,
            order * (up_to_symmetry ? landscape.group_order / point.multiplicity : 1), minima,
            moments[0], moments[1], moments[2]);
    };
    PathsampleFiles files;
    std::map<Index, Index> numbers;
    for (Index id = 0; const CriticalPoint& point : landscape.points) {
        if (point.index == 0 && !point.degenerate) {
            numbers.emplace(id, std::ssize(numbers) + 1);
            files.minima += line(point, "");
        }
        ++id;
    }
    for (const auto& [saddle, minima, barriers] : landscape.transitions) {
        if (const auto [first, second] = minima; first && second) {
            files.transitions +=
                line(landscape.points[saddle],
                     fmt::format(" {:8} {:8}", numbers.at(*first), numbers.at(*second)));
        }
    }
    return files;
}

}  // namespace phisd::host
