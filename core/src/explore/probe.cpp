#include "explore/probe.hpp"

#include "explore/random_start.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd::landscape {

namespace {

/// Eigenvector following gets this share of a probe's steps.
constexpr double following_share = 0.35;

/// Where to begin, as a fraction of the distance over which an exit's curvature holds.
constexpr double probe_offset = 1;

/// A walk along a family is costly. A random search yields no edge, and so takes the energy's
/// word.
bool is_on_known_family(Job& job, const Node& candidate) {
    if (job.task.kind == Task::Kind::random_probe && candidate.point.energy) {
        for (const Index i :
             job.input.catalogue.level_with(candidate, 0, job.input.earlier_nodes)) {
            if (job.input.catalogue.nodes[i].undeclared > 0) {
                job.answer.known = Match{i};
            }
        }
    }
    return job.answer.known.has_value();
}

void arrive(Job& job, const FollowingEnd& end) {
    if (end.status != Status::converged) {
        job.fail(end.status, "eigenvector following reached no critical point");
        return;
    }
    Node candidate = make_candidate(job.objective, end.x, end.energy, end.step, end.gradient_norm);
    candidate.point.index = end.negatives;
    if (!job.drop_if_apart(end.x) && !job.recognise(candidate) &&
        !is_on_known_family(job, candidate)) {
        job.answer.node = std::move(candidate);
    }
}

/// By eigenvector following. Empty if that cannot serve: it needs products that are cheap and
/// exact, a metric that suits, and an origin whose Hessian is not singular.
std::optional<FollowingEnd> probe(Job& job, const Vector& start, FollowingOptions following) {
    if (has_costly_products(job.problem) || job.origin().noisy || job.origin().point.degenerate) {
        return std::nullopt;
    }
    following.most_steps =
        std::llround(std::ceil(following_share * static_cast<double>(job.options.step_limit())));
    FollowingEnd end = job.follow(start, following);
    if (end.too_stiff) {
        return std::nullopt;
    }
    job.answer.peak = end.peak;
    arrive(job, end);
    return end;
}

/// The adaptive search keeps to curved valleys and to the index sought, at many times the cost.
bool deserves_whole_search(Job& job, const FollowingEnd& end, bool climbed) {
    const bool small = is_small(job.objective);
    if (end.status == Status::interrupted || (small && job.problem.traits().has_atoms)) {
        return false;  // For a cluster, random starts find more in that time.
    }
    if (end.status == Status::converged) {
        return !climbed && job.answer.known && end.negatives < job.task.index;
    }
    return small || end.status != Status::diverged;
}

}  // namespace

void probe_exit(Job& job, const Exit& exit) {
    const CriticalPoint& left = job.origin().point;
    const Lead lead{exit.direction, exit.curvature > 0};
    const Vector start =
        step_off(job.objective, left.x, exit.direction, exit.curvature, probe_offset);
    job.answer.followed = true;
    const std::optional<FollowingEnd> end =
        probe(job, start,
              {.least_climbed = lead.climb ? 1 : 0,
               .most_climbed = job.task.index,
               .lead = lead,
               .track_peak = true,
               .confine = job.input.group.confinement(job.problem, exit.subgroup)});
    if (end && !deserves_whole_search(job, *end, lead.climb)) {
        return;
    }
    // This search is not confined, so the modes of other symmetries count too.
    job.options.index =
        lead.climb ? left.index + 1 : job.task.index + left.index - exit.unstable_modes;
    job.options.lead = lead;
    Answer quick = std::exchange(job.answer, {.followed = true});
    job.conclude(job.seek(start));
    if (quick.known && !job.answer.failure.empty() && !job.answer.halt) {
        job.answer = std::move(quick);
    }
}

void probe_at_random(Job& job) {
    const auto earlier = std::span(job.input.catalogue.nodes).first(job.input.earlier_nodes);
    const RandomStart start = random_start(
        job.pair, {job.input.group, earlier, job.task.node, job.plan().length, job.task.index},
        job.options.seed, job.task.exit);
    if (!probe(job, start.x,
               {.least_climbed = start.least_index,
                .most_climbed = start.index,
                .confine = start.confine})) {
        job.options.index = start.index;
        job.conclude(job.seek(start.x));
    }
}

}  // namespace phisd::landscape
