#include "explore/agenda.hpp"

#include <set>

namespace phisd::landscape {

namespace {

/// Fixed, so that the graph does not depend on the workers. Larger batches keep more of them busy,
/// but hold more answers in memory and put checkpoints further apart.
constexpr Index batch_size = 64;
/// A saddle that is found from a minimum has no edge until its descents are made, after the batch.
/// So that a limit leaves few such, a batch climbs from minima at most once for this many searches
/// made so far, or as often as the second figure.
constexpr Index searches_per_climb = 4;
constexpr Index least_climbs = 8;

bool joins_to_minima(const State& state, const Task& task) {
    return (task.kind == Task::Kind::plan || task.kind == Task::Kind::descend) &&
           state.node(task.node).point.index == 1;
}

void count_pending(State& state, const Task& task, Index change) {
    if (task.has_origin()) {
        Visit& visit = state.visits[task.node];
        visit.pending += change;
        visit.pending_descents += joins_to_minima(state, task) ? change : 0;
    }
}

/// The most modes to climb after an exit. Changing the sign of this one gives one fewer or one
/// more. There may be no such point. So on the way down the modes above this one are turned as
/// well, which tries every lower index; and the softest stable mode may lead to any higher one,
/// from which the others can be reached downward.
std::set<Index> indices_through(const Exit& exit, Index k, Index top) {
    if (exit.curvature < 0) {
        const Index rest = std::max<Index>(exit.unstable_modes - 1, 0);
        return {rest, std::min(rest, exit.rank)};
    }
    return {exit.rank == k ? top : exit.unstable_modes + 1};
}

void schedule_both_ways(State& state, Task task) {
    schedule(state, task);
    if (!state.plans[task.node].exits[task.exit].reversal) {
        task.sense = -1;
        schedule(state, task);
    }
}

/// Steepest descent is costly, and from a higher saddle its edge is mostly implied by others. So it
/// serves only those that no search has joined to a lower point.
bool awaits_late_descent(const State& state, Index node) {
    return state.node(node).point.index > 1 && !state.visits[node].leads_down;
}

void schedule_late_descents(State& state) {
    for (const Index i : state.kept()) {
        if (awaits_late_descent(state, i)) {
            state.visits[i].leads_down = true;
            const CriticalPoint& point = state.node(i).point;
            const In mode = point.modes.col(0);
            state.plans[i].exits = {{{mode.begin(), mode.end()}, point.eigenvalues.front()}};
            schedule_both_ways(state, {.kind = Task::Kind::descend, .node = i});
        }
    }
}

}  // namespace

void schedule(State& state, const Task& task) {
    count_pending(state, task, 1);
    const bool urgent = !task.has_origin() || joins_to_minima(state, task);
    state.waiting.push_back({task, urgent,
                             task.has_origin() ? state.visits[task.node].level : -infinity,
                             state.planned++});
    std::ranges::push_heap(state.waiting, std::greater(), &Waiting::key);
}

Index add_node(State& state, Node node, Visit visit) {
    state.plans.push_back({.length = node.length});
    state.visits.push_back(std::move(visit));
    const Index number = state.catalogue.add(std::move(node));
    if (state.is_kept(number)) {
        schedule(state, {.kind = Task::Kind::plan, .node = number});
    }
    return number;
}

/// Unless the start is a point already, the highest and the lowest index are sought from it; then
/// those between, one by one, until there is a point.
void schedule_starts(State& state, const Task& done) {
    if (!state.kept().empty()) {
        return;
    }
    if (done.kind == Task::Kind::inspect) {
        for (const Index index : std::set<Index, std::greater<>>{state.top_index, 0}) {
            schedule(state, {.kind = Task::Kind::start, .index = index});
        }
    } else if (done.index > 1) {
        schedule(state, {.kind = Task::Kind::start, .index = done.index - 1});
    }
}

void schedule_exits(State& state, Index node, Plan plan) {
    const Index k = state.node(node).point.index;
    const std::vector<Exit>& exits = (state.plans[node] = std::move(plan)).exits;
    for (Index exit = 0; exit < std::ssize(exits); ++exit) {
        for (const Index index : indices_through(exits[exit], k, state.top_index)) {
            const bool descends = index == 0 && k <= 1;
            schedule_both_ways(
                state, {descends ? Task::Kind::descend : Task::Kind::probe, node, exit, 1, index});
        }
    }
}

void take_waiting(State& state) {
    if (state.waiting.empty()) {
        schedule_late_descents(state);
    }
    Index climbs = std::max(least_climbs, state.searches / searches_per_climb);
    while (!state.waiting.empty() && std::ssize(state.batch) < batch_size) {
        const Task& next = state.waiting.front().task;
        if (next.kind == Task::Kind::plan && joins_to_minima(state, next)) {
            climbs = 0;  // The descents that this will plan come first.
        } else if (next.kind == Task::Kind::probe && state.node(next.node).point.index == 0 &&
                   --climbs < 0) {
            break;
        }
        std::ranges::pop_heap(state.waiting, std::greater(), &Waiting::key);
        state.batch.push_back(state.waiting.back().task);
        state.waiting.pop_back();
    }
}

void take_random(State& state, Index count, Index top_index) {
    // A random start may leap a barrier. Leaps from there would take the run through all the basins
    // that an energy limit is meant to shut out.
    const std::vector<Index> kept = state.max_energy ? state.connected() : state.kept();
    const auto searches = [&](Index i) { return state.visits[i].random_searches; };
    count = std::min(count, batch_size);
    for (Index fewest = searches(std::ranges::min(kept, {}, searches)); count > 0; ++fewest) {
        for (const Index i : kept) {
            if (count > 0 && searches(i) == fewest) {
                state.batch.push_back(
                    {Task::Kind::random_probe, i, state.visits[i].random_searches++, 1, top_index});
                count_pending(state, state.batch.back(), 1);
                --count;
            }
        }
    }
}

std::vector<bool> may_gain_links(const State& state) {
    std::vector<bool> open(state.catalogue.size());
    for (const Index i : state.kept()) {
        open[i] = awaits_late_descent(state, i);
    }
    const auto note = [&](const Task& task) {
        if (task.has_origin() && task.kind != Task::Kind::random_probe) {
            open[task.node] = true;
        }
    };
    std::ranges::for_each(state.batch, note);
    std::ranges::for_each(state.waiting, note, &Waiting::task);
    return open;
}

void retire_task(State& state) {
    const Task task = state.batch.front();
    state.batch.pop_front();
    count_pending(state, task, -1);
    if (task.has_origin() && state.visits[task.node].pending == 0) {
        state.plans[task.node].exits = {};
    }
}

}  // namespace phisd::landscape
