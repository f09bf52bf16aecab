#include "explore/symmetry/detection.hpp"

#include "model/scales.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

namespace {

/// The samples lie at these distances from the start, in lengths. Each term of an energy prevails
/// at some distance, and can break a symmetry only there. A declared map is tried on the first.
constexpr std::array sample_distances{0.1, 1.0, 1e-3, 10.0};

/// The relative error in the gradient that a candidate may show, which is rounding; and that which
/// a declared map may, which leaves room for noise.
constexpr double candidate_error = 1e-12;
constexpr double declared_error = 1e-3;
constexpr double conservation_error = 1e-9;
constexpr double constraint_error = 1e-6;

/// A group that has been refused this many maps for its size is taken as it is.
constexpr Index most_refusals = 4;

class SymmetryTest {
public:
    SymmetryTest(Problem& problem, In start, std::size_t distances)
        : objective_(problem), start_(start.begin(), start.end()) {
        objective_.move(start_, 0, start_, start_);
        const double declared = problem.traits().length;
        length_ = declared > 0 ? declared : guess_length(objective_, start_);
        if (problem.traits().constraints > 0) {
            conserved_.count = objective_.zero_modes(start_, conserved_);
        }
        for (std::size_t i = 0; i < distances; ++i) {
            Sample sample{noise(i), Vector(start.size())};
            project_out(space_, conserved_.vectors(), sample.x);
            objective_.geometry.project(space_, start_, sample.x);
            objective_.move(start_, sample_distances.at(i) * length_, sample.x, sample.x);
            if (has_gradient(sample.x, sample.gradient)) {
                samples_.push_back(std::move(sample));
            }
        }
        generic_ = noise(sample_distances.size());
        space_.scale(length_, generic_, generic_);
    }

    [[nodiscard]] In generic() const { return generic_; }
    [[nodiscard]] Index samples() const { return std::ssize(samples_); }

    bool conserves(const Generator& map) {
        if (conserved_.count == 0) {
            return true;
        }
        Vector change = image(map, start_);
        space_.add(1, change, -1, start_, change);
        return gram(space_, inputs(conserved_.vectors()), inputs(change)).norm() <=
               conservation_error * length_ * objective_.norm_of_ones();
    }

    /// Whether the map keeps lengths and constraints, and takes each sample's gradient to that of
    /// its image.
    bool commutes(const Generator& map, double error) {
        const Vector shift = image(map, Vector(start_.size()));
        const auto turned = [&](In v) {
            Vector moved = image(map, v);
            space_.add(1, moved, -1, shift, moved);
            return moved;
        };
        if (!(std::abs(space_.norm(turned(generic_)) / space_.norm(generic_) - 1) <= error)) {
            return false;
        }
        Vector g(start_.size());
        return std::ranges::all_of(samples_, [&](const Sample& sample) {
            const Vector moved = image(map, sample.x);
            if (!is_feasible(moved) || !has_gradient(moved, g)) {
                return false;
            }
            space_.add(1, g, -1, turned(sample.gradient), g);
            return space_.max_norm(g) <= error * space_.max_norm(sample.gradient);
        });
    }

private:
    struct Sample {
        Vector x;
        Vector gradient;
    };

    Vector noise(std::uint64_t stream) {
        Vector v(start_.size());
        space_.randomize(1, stream, v);
        return v;
    }

    Vector image(const Generator& map, In x) {
        Vector moved(x.size());
        apply_generator(objective_.problem, map, x, moved);
        return moved;
    }

    bool is_feasible(const Vector& x) {
        Vector nearest = x;
        try {
            objective_.move(x, 0, x, nearest);
        } catch (const BadInput&) {
            return false;
        }
        return space_.distance(nearest, x) <= constraint_error * space_.norm(x);
    }

    /// Far from the start, a healthy plugin may fail.
    bool has_gradient(In x, Out g) {
        try {
            return objective_.gradient(x, g) == Evaluation::ok;
        } catch (const PluginError&) {
            return false;
        }
    }

    Objective objective_;
    Space& space_ = objective_.space;
    Vector start_;
    double length_ = 1;
    OrthonormalBasis conserved_;
    std::vector<Sample> samples_;
    Vector generic_;
};

}  // namespace

Symmetry find_symmetry(Problem& problem, In start) {
    const Traits& traits = problem.traits();
    const Index declared = problem.symmetry_generators();
    // Off a grid, a problem with a distance of its own has put its symmetries there.
    const bool looks = !traits.costly_gradient && !traits.has_atoms &&
                       (traits.grid || (!traits.has_distance && declared == 0));
    Symmetry found;
    Index refusals = 0;
    if (declared > 0) {
        SymmetryTest test(problem, start, 1);
        for (Index k = 0; k < declared; ++k) {
            if (!test.commutes(k, declared_error)) {
                throw BadInput(
                    fmt::format("symmetry {} of problem {}, counted from 0, changes lengths, "
                                "constraints or the energy; "
                                "correct it, or leave it out",
                                k, traits.name));
            }
            refusals += test.conserves(k) && !found.group.add(problem, k, test.generic()) ? 1 : 0;
        }
    }
    if (looks) {
        SymmetryTest test(problem, start, sample_distances.size());
        for_each_candidate(traits, [&](const SignedPermutation& candidate) {
            const Generator map = candidate;
            if (refusals < most_refusals && test.samples() > 1 &&
                !found.group.contains(problem, map, test.generic()) && test.conserves(map) &&
                test.commutes(map, candidate_error)) {
                refusals += found.group.add(problem, map, test.generic()) ? 0 : 1;
            }
        });
    }
    found.partial = refusals > 0;
    return found;
}

}  // namespace phisd::landscape
