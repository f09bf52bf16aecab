// For atoms this is the image-dependent pair potential of Smidstrup et al., J. Chem. Phys. 140
// (2014) 214106, minimised by stress majorisation. Each state starts from the one before, so that
// all pass an obstacle on the same side.
#include "explore/path/interpolation.hpp"

#include <numbers>

namespace phisd::path {

namespace {

/// In lengths: pairs that are farther apart, at both ends and on the way, are left out.
constexpr double pair_reach = 3;
/// The spring that ties an atom to its first guess, against that of a bond.
constexpr double tether = 1e-3;
constexpr int most_sweeps = 200;
/// In lengths: the sweeps end when no atom moves more.
constexpr double settled_move = 1e-4;
/// States are fitted at these fractions of the line, however few are asked for.
constexpr double longest_fit_step = 1.0 / 16;

struct Neighbour {
    Index atom = 0;
    Eigen::Vector3d shift;
    double distance = 0;  ///< The one wanted.
};

/// The inverse square is interpolated, and not the distance, so that a bond that breaks stays
/// short until the one that forms is short too.
double distance_between(double first, double second, double t) {
    return 1 / std::sqrt((1 - t) / (first * first) + t / (second * second));
}

void fit_distances(const AtomLayout& layout, const Positions& a, const Positions& b, double t,
                   double length, Positions& positions) {
    const Positions guess = positions;
    std::vector<std::vector<Neighbour>> neighbours(guess.cols());
    for (const Index i : layout.free) {
        for (Index j = 0; j < guess.cols(); ++j) {
            const Eigen::Vector3d shift = layout.wrapping(guess.col(j) - guess.col(i));
            const auto apart = [&](const Positions& at) {
                return (at.col(j) + shift - at.col(i)).norm();
            };
            if (j != i && std::min({apart(a), apart(b), apart(guess)}) < pair_reach * length) {
                neighbours[i].push_back({j, shift, distance_between(apart(a), apart(b), t)});
            }
        }
    }
    double largest = infinity;
    for (int sweep = 0; sweep < most_sweeps && largest > settled_move * length; ++sweep) {
        largest = 0;
        for (const Index i : layout.free) {
            Eigen::Vector3d pull = tether * (guess.col(i) - positions.col(i));
            double weights = tether;
            for (const auto& [j, shift, distance] : neighbours[i]) {
                const Eigen::Vector3d offset = positions.col(j) + shift - positions.col(i);
                const double apart = std::max(offset.norm(), settled_move * length);
                const double closeness = length * length / std::pow(std::min(apart, distance), 2);
                pull += closeness * closeness * (1 - distance / apart) * offset;
                weights += closeness * closeness;
            }
            positions.col(i) += pull / weights;
            largest = std::max(largest, pull.norm() / weights);
        }
    }
}

}  // namespace

std::vector<Vector> interpolate(Objective& objective, const std::optional<AtomLayout>& layout, In a,
                                In b, In bow, In fractions) {
    Space& space = objective.space;
    OrthonormalBasis declared;
    const Index constraints = objective.zero_modes(a, declared);
    std::vector<Vector> states;
    Vector offset(a.size());
    Vector detour(a.size());  // Of the fitted atoms, from the bowed line.
    for (double t = 0; states.size() < fractions.size();) {
        const double wanted = fractions[states.size()];
        const double before =
            std::exchange(t, layout ? std::min(wanted, t + longest_fit_step) : wanted);
        space.add(t, b, -t, a, offset);
        if (!bow.empty()) {
            space.add(1, offset, std::sin(std::numbers::pi * t), bow, offset);
        }
        Vector x(a.size());
        if (layout) {
            space.add(1, a, 1, offset, x);
            space.add(1, x, (1 - t) / (1 - before), detour, detour);  // None is left at b.
            Positions positions = layout->positions(detour);
            fit_distances(*layout, layout->positions(a), layout->positions(b), t,
                          objective.problem.length(), positions);
            space.add(1, layout->unknowns(positions), -1, x, detour);
            space.add(1, offset, 1, detour, offset);
        }
        if (t == wanted) {
            project_out(space, declared.vectors().columns(0, constraints), offset);
            objective.move(a, 1, offset, x);
            states.push_back(std::move(x));
        }
    }
    return states;
}

}  // namespace phisd::path
