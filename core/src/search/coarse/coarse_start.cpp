#include "search/coarse/coarse_start.hpp"

#include "search/coarse/coarse_search.hpp"

namespace phisd {

namespace {

/// A refinement stays within this share of the first trust radius, and ends by this step.
constexpr double refinement_share = 0.5;
constexpr Index last_refining_step = 12;

}  // namespace

void CoarseStart::find(Metric& metric, Modes& modes, Meter& meter, const SearchOptions& options) {
    CoarseOutcome found = search_coarse_grid(iterate_.objective, metric, iterate_.point(), options);
    counts_ = found.counts;
    meter.add(found.seconds);
    if (found.saddle) {
        points_ = std::move(found.saddle->points);
        saddle_ = std::move(found.saddle->x);
        estimates_ = found.saddle->estimates;
        modes.seed(std::move(found.saddle->modes));
        if (iterate_.objective.measures_length()) {
            iterate_.objective.problem.set_length(found.saddle->length);
        }
    }
}

bool CoarseStart::take_step(double first_radius) {
    Space& space = iterate_.objective.space;
    const double distance = space.distance(saddle_, iterate_.x());
    if (iterate_.try_state(std::exchange(saddle_, {})) != Evaluation::ok ||
        (distance < refinement_share * first_radius &&
         space.norm(iterate_.trial_gradient()) >= iterate_.gradient_norm())) {
        return false;
    }
    iterate_.accept(distance);
    return true;
}

bool CoarseStart::is_refinement(double step_length, double first_radius) {
    path_length_ += step_length;
    return path_length_ <= refinement_share * first_radius &&
           iterate_.steps() <= last_refining_step;
}

void CoarseStart::archive(Archive& archive) {
    if (archive.has("coarse.points")) {
        archive("coarse.points", points_);
        archive.vector("coarse.saddle", saddle_);
        archive("coarse.lowest", estimates_.lowest);
        archive("coarse.guard", estimates_.guard);
        archive("coarse.path_length", path_length_);
        archive("coarse.counts", counts_);
    }
}

void CoarseStart::report(Result& result) const {
    result.coarse_points = points_;
    result.coarse_counts = counts_;
}

}  // namespace phisd
