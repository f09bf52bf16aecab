// The string method of E, Ren and Vanden-Eijnden (2002), preconditioned as by Makri, Ortner and
// Kermode (2019). Each image steps along -inverse(M) g within the plane across the string, by a
// length that it learns from its last step. The images are then spaced evenly again.
#include "explore/path/string.hpp"

#include "explore/path/interpolation.hpp"
#include "model/metric_upkeep.hpp"

namespace phisd::path {

namespace {

/// The images between the ends and the most sweeps over them, at the first attempt; and what each
/// further attempt adds.
struct StringEffort {
    Index images;
    Index more_images;
    Index sweeps;
    Index more_sweeps;
};
constexpr StringEffort usual_effort{9, 6, 60, 60};
/// The search that follows relaxes one image for fewer calls than the string relaxes all.
constexpr StringEffort costly_effort{3, 2, 0, 6};

/// A symmetry of the two ends could hold the string on a ridge. So it starts this far off the line,
/// as a share of the line's length, and farther by the second share at each further attempt.
constexpr double first_bow = 0.03;
constexpr double more_bow = 0.15;

/// In spacings: an image's first step, its longest, and one that is no longer worth taking.
constexpr double first_stride = 0.2;
constexpr double longest_stride = 0.5;
constexpr double least_stride = 3e-3;
/// The most that a step's length changes from one sweep to the next.
constexpr double most_rate_change = 3;

/// Samples of the cubic between two images.
constexpr Index peak_samples = 32;
/// Peaks lie on one plateau if the energy between them falls by less than this share of the
/// barrier.
constexpr double plateau_depth = 0.1;

struct Image {
    Vector x;
    Vector g;
    double energy = 0;
    Vector direction;  ///< Of the last step, which was `rate` times it,
    double slope = 0;  ///< and the slope along it at that step's start.
    double rate = 0;
};

class String {
public:
    String(Problem& problem, Metric& metric, const Alignment& alignment)
        : objective_(problem), metric_(metric), alignment_(alignment) {}

    void lay(In a, In b, Index count, double bow_share, std::uint64_t seed) {
        Vector bow(a.size());
        space_.randomize(seed, 0, bow);
        if (!has_costly_products(objective_.problem)) {
            build_afresh(metric_, a, 0);
            bow = preconditioned(a, bow);  // Soft modes prevail in it.
        }
        const double size = space_.norm(bow);
        space_.scale(size > 0 ? bow_share * space_.distance(a, b) / size : 0, bow, bow);
        Vector fractions;
        for (Index i = 1; i <= count; ++i) {
            fractions.push_back(static_cast<double>(i) / static_cast<double>(count + 1));
        }
        std::vector<Vector> states =
            interpolate(objective_, alignment_.layout(), a, b, bow, fractions);
        states.emplace(states.begin(), a.begin(), a.end());
        states.emplace_back(b.begin(), b.end());
        for (Index i = 0; i <= count + 1; ++i) {
            if (Image image; evaluate(std::move(states[i]), image)) {
                images_.push_back(std::move(image));
            } else if (i == 0 || i == count + 1) {
                throw PluginError("problem " + objective_.problem.traits().name +
                                  ": gradient failed where it had worked before");
            }
        }
        integrate_if_no_energy();
    }

    void relax(Index sweeps, const std::function<void()>& poll) {
        if (sweeps == 0 || images_.size() < 3) {
            return;
        }
        build_afresh(metric_, std::ranges::max_element(images_, {}, &Image::energy)->x, 1);
        double largest = infinity;
        for (Index sweep = 0; sweep < sweeps && largest > least_stride; ++sweep) {
            poll();
            std::vector<Vector> moved = states();
            const double spacing = arc_lengths(moved).back() / static_cast<double>(last());
            largest = 0;
            for (Index i = 1; i < last(); ++i) {
                largest = std::max(largest, step(i, spacing, moved[i]));
            }
            space_evenly(moved);
            integrate_if_no_energy();
        }
    }

    /// The maxima of the interpolated energy, the highest first. A coarse string makes false ones
    /// at the edges of a plateau, so the middle of a plateau comes before all.
    std::vector<Guess> peaks() {
        const Vector energies = sampled_energies();
        std::vector<Index> places;
        for (Index k = 0; k + 1 < std::ssize(energies); ++k) {
            if (energies[k + 1] < energies[k] && (k == 0 || energies[k - 1] <= energies[k])) {
                places.push_back(std::max<Index>(k, 1));  // Beside an end, and not on it.
            }
        }
        std::ranges::stable_sort(places, std::greater(), [&](Index k) { return energies[k]; });
        if (places.size() > 1) {
            const double top = energies[places[0]];
            const double floor =
                top - plateau_depth * (top - std::max(energies[0], energies.back()));
            Index first = places[0];
            Index farthest = places[0];
            for (const Index k : places) {
                const auto [from, to] = std::minmax(k, places[0]);
                if (std::ranges::min(In(energies).subspan(from, to - from + 1)) >= floor) {
                    first = std::min(first, k);
                    farthest = std::max(farthest, k);
                }
            }
            if (first < farthest) {
                places.insert(places.begin(), (first + farthest) / 2);
            }
        }
        std::vector<Guess> guesses;
        for (const Index k : places) {
            const Index i = k / peak_samples;
            Guess& guess = guesses.emplace_back(Guess{images_[i].x, chord(i, i + 1)});
            if (k % peak_samples > 0) {
                guess.x =
                    state_between(objective_, alignment_.layout(), images_[i].x, images_[i + 1].x,
                                  static_cast<double>(k % peak_samples) / peak_samples);
            }
            objective_.geometry.project(space_, guess.x, guess.tangent);
        }
        return guesses;
    }

private:
    /// On the cubics that have the images' energies and slopes.
    Vector sampled_energies() {
        Vector slopes(images_.size());
        for (Index i = 1; i < last(); ++i) {
            const Vector along = chord(i - 1, i + 1);
            slopes[i] = space_.dot(images_[i].g, along) / space_.norm(along);
        }
        Vector energies;
        for (Index i = 0; i < last(); ++i) {
            const double length = space_.distance(images_[i].x, images_[i + 1].x);
            const double rise = images_[i + 1].energy - images_[i].energy;
            for (Index sample = 0; sample < peak_samples; ++sample) {
                const double t = static_cast<double>(sample) / peak_samples;
                energies.push_back(images_[i].energy + t * t * (3 - 2 * t) * rise +
                                   t * (1 - t) * length *
                                       ((1 - t) * slopes[i] - t * slopes[i + 1]));
            }
        }
        energies.push_back(images_.back().energy);
        return energies;
    }

    [[nodiscard]] Index last() const { return std::ssize(images_) - 1; }

    [[nodiscard]] std::vector<Vector> states() const {
        std::vector<Vector> all(images_.size());
        std::ranges::transform(images_, all.begin(), &Image::x);
        return all;
    }

    Vector arc_lengths(const std::vector<Vector>& states) {
        Vector lengths{0};
        for (std::size_t i = 1; i < states.size(); ++i) {
            lengths.push_back(lengths.back() + space_.distance(states[i - 1], states[i]));
        }
        return lengths;
    }

    Vector chord(Index from, Index to) {
        Vector along(space_.size());
        space_.add(1, images_[to].x, -1, images_[from].x, along);
        return along;
    }

    /// Outside the domain it leaves the image as it was.
    bool evaluate(Vector x, Image& image) {
        Vector g(x.size());
        if (!space_.all_finite(x) || objective_.gradient(x, g) != Evaluation::ok) {
            return false;
        }
        const std::optional<double> energy = objective_.problem.energy(x);
        if (!energy && objective_.problem.traits().has_energy) {
            return false;
        }
        image.x = std::move(x);
        image.g = std::move(g);
        image.energy = energy.value_or(0);
        return true;
    }

    void integrate_if_no_energy() {
        for (Index i = 0; i < last() && !objective_.problem.traits().has_energy; ++i) {
            const Vector along = chord(i, i + 1);
            images_[i + 1].energy =
                images_[i].energy +
                (space_.dot(images_[i].g, along) + space_.dot(images_[i + 1].g, along)) / 2;
        }
    }

    /// inverse(M) v, in the tangent space and outside the zero modes.
    Vector preconditioned(In x, Vector v) {
        objective_.zero_modes(x, declared_);
        const auto project = [&](Vector& vector) {
            objective_.geometry.project(space_, x, vector);
            project_out(space_, declared_.vectors(), vector);
        };
        Vector solution(v.size());
        project(v);
        objective_.preconditioner(metric_).solve(v, solution);
        project(solution);
        return solution;
    }

    /// Towards the higher neighbour, which keeps kinks from growing (Henkelman and Jónsson 2000).
    Vector tangent(Index i) {
        const bool up = images_[i + 1].energy > images_[i].energy;
        const bool down = images_[i - 1].energy > images_[i].energy;
        return chord(up && !down ? i : i - 1, down && !up ? i : i + 1);
    }

    /// Returns the step's length in spacings.
    double step(Index i, double spacing, Out moved) {
        Image& image = images_[i];
        const Vector along = tangent(i);
        const Vector response = preconditioned(image.x, along);
        Vector direction = preconditioned(image.x, image.g);
        const double share = space_.dot(along, direction) / space_.dot(along, response);
        space_.add(-1, direction, share, response, direction);
        const double size = space_.norm(direction);
        if (!(size > 0 && size < infinity)) {
            return 0;
        }
        if (image.direction.empty()) {
            image.rate = first_stride * spacing / size;
        } else {
            // The last step would have ended at the bottom, had it been this much longer.
            const double slope =
                space_.dot(image.g, image.direction) - share * space_.dot(along, image.direction);
            const double factor =
                slope > image.slope ? image.slope / (image.slope - slope) : infinity;
            image.rate *= std::clamp(factor, 1 / most_rate_change, most_rate_change);
        }
        image.rate = std::min(image.rate, longest_stride * spacing / size);
        image.slope = space_.dot(image.g, direction);
        objective_.move(image.x, image.rate, direction, moved);
        if (!space_.all_finite(moved)) {
            space_.copy(image.x, moved);
        }
        image.direction = std::move(direction);
        return image.rate * size / spacing;
    }

    void space_evenly(const std::vector<Vector>& moved) {
        const Vector lengths = arc_lengths(moved);
        for (Index i = 1, j = 0; i < last(); ++i) {
            const double wanted =
                lengths.back() * static_cast<double>(i) / static_cast<double>(last());
            while (lengths[j + 1] < wanted) {
                ++j;
            }
            Vector x(space_.size());
            space_.add(1, moved[j + 1], -1, moved[j], x);
            objective_.move(moved[j], (wanted - lengths[j]) / (lengths[j + 1] - lengths[j]), x, x);
            if (!evaluate(std::move(x), images_[i])) {
                images_[i].rate /= most_rate_change * most_rate_change;
            }
        }
    }

    Objective objective_;
    Space& space_ = objective_.space;
    Metric& metric_;
    const Alignment& alignment_;
    OrthonormalBasis declared_;
    std::vector<Image> images_;
};

}  // namespace

std::vector<Guess> string_peaks(Problem& problem, Metric& metric, const Alignment& alignment, In a,
                                In b, const StringOptions& options) {
    const bool costly = has_costly_products(problem);
    const StringEffort effort = costly ? costly_effort : usual_effort;
    String string(problem, metric, alignment);
    string.lay(a, b, effort.images + options.attempt * effort.more_images,
               first_bow + static_cast<double>(options.attempt) * more_bow, options.seed);
    string.relax(effort.sweeps + options.attempt * effort.more_sweeps, options.poll);
    std::vector<Guess> guesses = string.peaks();
    if (costly) {  // A string that has hardly relaxed has false peaks.
        guesses.resize(std::min(std::ssize(guesses), options.attempt + 1));
    }
    return guesses;
}

}  // namespace phisd::path
