#include "explore/family.hpp"

#include <phisd/core/search.hpp>

#include <algorithm>

namespace phisd::landscape {

namespace {

/// Strides as fractions of the distance between the two points. The longest is short enough not to
/// leap from one isolated point to the next; the walk has arrived within the shortest.
constexpr double longest_stride = 0.15;
constexpr double shortest_stride = 1e-3;
constexpr Index most_strides = 200;

/// On a surface the walk heads for the goal. It has come as near as it can once that many strides
/// have not shortened the way by this share.
constexpr Index most_idle_strides = 6;
constexpr double least_gain = 0.01;
/// But that may be a saddle of the distance, to which a walk between symmetric images is apt to
/// lead. So once it goes this many strides in a random direction, and tries again.
constexpr Index detour_strides = 4;

/// A corrector that undoes more than this fraction of a stride has not followed a family.
constexpr double most_correction = 0.3;
constexpr Index corrector_steps = 20;

class FamilyWalk {
public:
    FamilyWalk(Pair& pair, In goal, Index index, SearchOptions options, double radius)
        : pair_(pair),
          objective_(*pair.problem),
          goal_(goal),
          options_(std::move(options)),
          radius_(radius) {
        options_.index = index;
        options_.method = Method::adaptive;
        options_.stages.clear();
        options_.max_steps = corrector_steps;
        options_.recover = false;
        options_.keep_snapshot = false;
    }

    /// A bent curve may call for setting out away from the goal. On a surface the detour does that.
    bool arrives(In start) { return walk(start, 1) || (detour_end_ == 0 && walk(start, -1)); }

private:
    bool walk(In start, double sense) {
        std::optional<Result> here = correct(start);
        const double span = pair_.problem->distance(start, goal_);
        double stride = longest_stride * span;
        Vector heading;
        Vector trial(start.size());
        double nearest = infinity;
        for (Index count = 0, idle = 0; here && count < most_strides; ++count) {
            const double left = pair_.problem->distance(here->x, goal_);
            if (left <= std::max(radius_, 2 * shortest_stride * span)) {
                return true;
            }
            if (idle == most_idle_strides && detour_end_ == 0) {
                detour_end_ = count + detour_strides;
                space_.randomize(options_.seed, 0, heading);
            }
            const bool gains = left < (1 - least_gain) * nearest;
            idle = gains || !on_surface_ || count <= detour_end_ ? 0 : idle + 1;
            nearest = idle == 0 ? left : nearest;
            if (idle > most_idle_strides || stride < shortest_stride * span ||
                !steer(*here, heading, sense, count < detour_end_)) {
                return false;
            }
            stride = std::min(stride, left / 2);
            objective_.move(here->x, stride, heading, trial);
            std::optional<Result> next = correct(trial);
            if (next && space_.distance(next->x, trial) <= most_correction * stride) {
                here = std::move(next);
                stride = std::min(2 * stride, longest_stride * span);
            } else {
                stride /= 2;
            }
        }
        return false;
    }

    std::optional<Result> correct(In x) {
        try {
            Result result = search(*pair_.problem, *pair_.metric, x, options_);
            return result.index == options_.index ? std::optional(std::move(result)) : std::nullopt;
        } catch (const OutOfMemory&) {
            throw;
        } catch (const BadInput&) {
            return std::nullopt;  // x is outside the domain.
        }
    }

    /// Along a curve or a detour the walk keeps its heading; on a surface it turns towards the
    /// goal. Without a tangent, as at the edge of a flat bottom, it makes straight for the goal.
    bool steer(const Result& at, Vector& heading, double sense, bool detour) {
        // The family's tangents are the undeclared zero modes.
        OrthonormalBasis flat;
        objective_.zero_modes(at.x, flat);
        const Index declared = flat.count;
        for (Index j = 0; j < at.zero_modes; ++j) {
            flat.add(space_, at.modes.col(at.index.value_or(0) + j), 0.1);
        }
        const ConstBlock family = flat.vectors().columns(declared, flat.count - declared);
        const bool first = heading.empty();
        on_surface_ = family.cols > 1;
        if (first || (family.cols != 1 && !detour)) {
            heading.resize(at.x.size());
            space_.add(1, goal_, -1, at.x, heading);
        }
        // On a sphere, nothing is left of the way to the antipode once it is projected.
        const double whole = space_.norm(heading);
        objective_.geometry.project(space_, at.x, heading);
        if (family.cols > 0) {
            SmallVector along = gram(space_, inputs(family), inputs(heading));
            if (along.norm() < shortest_stride * whole) {
                along = SmallVector::Unit(family.cols, 0);
            }
            combine(space_, inputs(family), along, outputs(heading));
        }
        const double length = space_.norm(heading);
        space_.scale((first ? sense : 1) / length, heading, heading);
        return length > 0;
    }

    Pair& pair_;
    Objective objective_;
    Space& space_ = objective_.space;
    In goal_;
    SearchOptions options_;
    double radius_;
    bool on_surface_ = false;
    Index detour_end_ = 0;  ///< In strides, once the detour has begun.
};

}  // namespace

bool one_family(Pair& pair, const Node& a, const Node& b, In image, const SearchOptions& options) {
    return FamilyWalk(pair, image, b.point.index, options, a.radius + b.radius).arrives(a.point.x);
}

}  // namespace phisd::landscape
