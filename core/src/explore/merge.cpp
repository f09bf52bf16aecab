#include "explore/merge.hpp"

#include "explore/agenda.hpp"
#include "model/meter.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

namespace {

/// On a connecting orbit the energy lies between those of the ends. A search may rise above the
/// higher by this fraction of their difference; one that rose further went round another way.
constexpr double most_overshoot = 0.25;

bool is_too_high(const State& state, const CriticalPoint& point) {
    return point.energy && state.max_energy && point.energy > state.max_energy;
}

/// A point beyond the limits is known too, so that it is not verified again.
Match admit(State& state, const Comparer& comparer, const Task& task, Node node) {
    if (const auto twin = state.catalogue.find(comparer, node, state.earlier_nodes)) {
        return *twin;
    }
    CriticalPoint& point = node.point;
    if (task.kind == Task::Kind::inspect && !state.index_given) {
        state.top_index = std::max(state.top_index, point.index);
    }
    Visit visit{.left_out = is_too_high(state, point)       ? "above_max_energy"
                            : point.index > state.top_index ? "above_index"
                                                            : "",
                .level = point.energy.value_or(0),
                .found_at = state.searches,
                .found_at_random = task.kind == Task::Kind::random_probe};
    if (task.has_origin()) {
        visit.level = std::max(visit.level, state.visits[task.node].level);
    }
    if (visit.left_out.empty()) {
        state.random_searches_at_find = state.random_searches;
    }
    return {add_node(state, std::move(node), std::move(visit))};
}

void refuse(const State& state, Index node, Answer& answer) {
    const CriticalPoint& point = state.node(node).point;
    answer.failure = state.visits[node].left_out;
    answer.status = Status::wrong_index;
    answer.message =
        is_too_high(state, point)
            ? fmt::format("its energy {:.6g} is above the limit {:.6g}", point.energy.value_or(0),
                          state.max_energy.value_or(0))
            : fmt::format("its index {} is above the limit {}", point.index, state.top_index);
}

void count_failure(State& state, const Task& task, const Answer& answer) {
    auto tally = std::ranges::find(state.failures, answer.failure, &Tally::first);
    if (tally == state.failures.end()) {
        tally = state.failures.insert(tally, {answer.failure, 0});
    }
    ++tally->second;
    if (task.kind == Task::Kind::start && state.start_message.empty()) {
        state.start_status = answer.status;
        state.start_message = answer.message;
    }
    if (answer.status == Status::plugin_error && state.plugin_message.empty()) {
        state.plugin_message = answer.message;
    }
}

/// Only steepest descent joins a point to a minimum.
bool probe_connects(const CriticalPoint& upper, const CriticalPoint& lower, double peak) {
    if (upper.index <= lower.index || lower.index == 0) {
        return false;
    }
    if (!upper.energy || !lower.energy) {
        return true;
    }
    const double drop = *upper.energy - *lower.energy;
    return drop > 0 && peak <= *upper.energy + most_overshoot * drop;
}

void link(State& state, const Group& group, const Task& task, const Match& found, double peak) {
    const Exit& exit = state.plans[task.node].exits[task.exit];
    const Match origin{task.node};
    Link link = exit.curvature > 0 ? Link{found, origin, Edge::Kind::upward}
                                   : Link{origin, found, Edge::Kind::downward, task.sense};
    const CriticalPoint& upper = state.node(link.from.node).point;
    const CriticalPoint& lower = state.node(link.to.node).point;
    if (task.kind == Task::Kind::descend) {
        link.kind = Edge::Kind::descent;
        if (std::pair(lower.index, lower.degenerate) >= std::pair(upper.index, upper.degenerate)) {
            return;
        }
        if (exit.reversal) {
            state.links.push_back({origin,
                                   {found.node, group.product(*exit.reversal, found.element)},
                                   link.kind,
                                   -task.sense});
        }
    } else if (!probe_connects(upper, lower, peak)) {
        return;
    }
    state.visits[link.from.node].leads_down = true;
    state.links.push_back(link);
}

}  // namespace

void merge(State& state, const Comparer& comparer, Answer answer) {
    const Task task = state.batch.front();
    state.counts = add_counts(state.counts, answer.counts);
    state.searches += task.is_search() ? 1 : 0;
    state.random_searches += task.kind == Task::Kind::random_probe ? 1 : 0;
    if (answer.node) {
        answer.known = admit(state, comparer, task, std::move(*answer.node));
    }
    if (const std::optional<Match> found = answer.known) {
        state.visits[found->node].arrivals += task.has_origin() && task.node == found->node ? 0 : 1;
        if (!state.is_kept(found->node)) {
            refuse(state, found->node, answer);
        } else if (answer.followed) {
            link(state, comparer.group, task, *found, answer.peak);
        }
    }
    if (!answer.failure.empty() && task.kind != Task::Kind::inspect) {
        count_failure(state, task, answer);
    }
    if (task.kind == Task::Kind::plan && answer.failure.empty()) {
        schedule_exits(state, task.node, std::move(answer.plan));
    } else if (!task.has_origin()) {
        schedule_starts(state, task);
    }
    retire_task(state);
}

}  // namespace phisd::landscape
