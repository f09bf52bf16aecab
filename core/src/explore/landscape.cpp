// The landscape search: a queue of tasks, worked off in batches whose answers are merged in order.
#include "explore/state.hpp"
#include "model/meter.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

namespace phisd {

namespace landscape {

namespace {

/// Fixed, so that the graph does not depend on the workers. Larger batches keep more of them busy,
/// but hold more answers in memory and put checkpoints further apart.
constexpr Index batch_size = 64;

/// A minimum with no more saddles than this gets no random searches; past the other number, no
/// more.
constexpr Index plain_saddles = 2;
constexpr Index most_rewarded_saddles = 16;

bool is_search(const Task& task) {
    return task.kind != Task::Kind::inspect && task.kind != Task::Kind::plan;
}

/// The indices sought through an exit of a point of index k. Changing the sign of this one mode
/// gives k - 1 or k + 1. Symmetry often leaves no point there. So on the way down the modes above
/// this one are turned as well, which tries every lower index; and the softest stable mode also
/// leads to the highest index, from which the others can be reached downward.
std::set<Index> indices_through(const Exit& exit, Index k, Index top) {
    if (exit.curvature < 0) {
        return {std::max<Index>(k - 1, 0), exit.rank};
    }
    return {k + 1, exit.rank == k ? top : k + 1};
}

class Explorer {
public:
    Explorer(WorkQueue& queue, State state, const LandscapeOptions& options)
        : queue_(queue), state_(std::move(state)), options_(options) {}

    Landscape run(const LandscapeObserver& observer) {
        const Stopwatch watch;
        const double earlier = state_.seconds;
        while (!end_ && form_batch()) {
            if (queue_.any(observer && !observer(progress()))) {
                halt(Status::interrupted, "interrupted");
            } else {
                work_off_batch();
            }
            state_.seconds = earlier + watch.seconds();
        }
        return finish();
    }

private:
    bool form_batch() {
        if (state_.batch.empty()) {
            const auto last =
                state_.waiting.begin() + std::min(batch_size, std::ssize(state_.waiting));
            state_.batch.assign(state_.waiting.begin(), last);
            state_.waiting.erase(state_.waiting.begin(), last);
            state_.earlier_nodes = std::ssize(state_.nodes);
            drop_used_exits();
        }
        return !state_.batch.empty();
    }

    void drop_used_exits() {
        std::vector<bool> needed(state_.nodes.size() + 1);
        for (const auto* tasks : {&state_.batch, &state_.waiting}) {
            for (const Task& task : *tasks) {
                needed[task.node] = true;
            }
        }
        for (std::size_t i = 0; i < state_.exits.size(); ++i) {
            if (!needed[i]) {
                state_.exits[i].clear();
            }
        }
    }

    /// How many tasks of the batch the limit on searches allows.
    [[nodiscard]] Index affordable() const {
        Index searches = state_.searches;
        const auto beyond = std::ranges::find_if(state_.batch, [&](const Task& task) {
            return is_search(task) && ++searches > options_.max_searches;
        });
        return beyond - state_.batch.begin();
    }

    void work_off_batch() {
        const BatchInput input{options_, state_.top_index, state_.start,
                               std::span(state_.nodes).first(state_.earlier_nodes), state_.exits};
        std::vector<Vector> answers = queue_.map(affordable(), [&](Index job, Pair& pair) {
            Answer answer = perform(state_.batch[job], input, pair);
            return pack(answer);
        });
        for (Vector& packed : answers) {
            if (!merge(state_.batch.front(), unpack<Answer>(std::exchange(packed, {})))) {
                return;
            }
            state_.batch.pop_front();
        }
        if (!state_.batch.empty()) {
            halt(Status::max_iter,
                 fmt::format("stopped at the limit of {} searches", options_.max_searches));
        }
    }

    /// False if the run must stop, with the task still to do.
    bool merge(const Task& task, Answer answer) {
        if (answer.halt) {
            return halt(answer.status,
                        answer.status == Status::interrupted ? "interrupted" : answer.message);
        }
        if (answer.node && !admit(task, answer)) {
            return halt(Status::max_iter,
                        fmt::format("stopped at the limit of {} points", options_.max_points));
        }
        state_.counts = add_counts(state_.counts, answer.counts);
        state_.searches += is_search(task) ? 1 : 0;
        if (!answer.failure.empty() && task.kind != Task::Kind::inspect) {
            count_failure(task, answer);
        }
        if (task.kind == Task::Kind::plan) {
            schedule_exits(task.node, std::move(answer.exits));
        } else if (task.kind == Task::Kind::inspect || task.kind == Task::Kind::start) {
            schedule_starts(task);
        } else if (answer.known && answer.connected) {
            link(task, *answer.known);
        }
        if (answer.known && task.kind >= Task::Kind::probe) {
            schedule_random_probes(task.node, *answer.known);
        }
        return true;
    }

    /// Makes the answer's point known, or the answer a failure. False if there is no room for it.
    bool admit(const Task& task, Answer& answer) {
        const CriticalPoint& point = answer.node.value().point;
        if (task.kind == Task::Kind::inspect && !state_.index_given) {
            state_.top_index = std::max(state_.top_index, point.index);
        }
        const bool too_high = point.energy && state_.max_energy && point.energy > state_.max_energy;
        if (point.index > state_.top_index || too_high) {
            answer.failure = too_high ? "above_max_energy" : "above_index";
            answer.status = Status::wrong_index;
            answer.message = too_high ? fmt::format("its energy {:.6g} is above the limit {:.6g}",
                                                    *point.energy, *state_.max_energy)
                                      : fmt::format("its index {} is above the limit {}",
                                                    point.index, state_.top_index);
            return true;
        }
        const auto recent = std::span(state_.nodes).subspan(state_.earlier_nodes);
        if (const auto twin = find_node(queue_.local(), *answer.node, recent, options_.search)) {
            answer.known = state_.earlier_nodes + *twin;
            return true;
        }
        if (std::ssize(state_.nodes) >= options_.max_points) {
            return false;
        }
        answer.known = std::ssize(state_.nodes);
        state_.nodes.push_back(std::move(*answer.node));
        state_.exits.emplace_back();
        state_.reached.emplace_back();
        state_.waiting.push_front({.kind = Task::Kind::plan, .node = *answer.known});
        return true;
    }

    /// Unless the start is a point already, the highest and the lowest index are sought from it;
    /// then those between, one by one, until there is a point.
    void schedule_starts(const Task& done) {
        if (!state_.nodes.empty()) {
            return;
        }
        const Index top = state_.top_index;
        if (done.kind == Task::Kind::inspect) {
            for (const Index index : std::set<Index, std::greater<>>{top, 0}) {
                state_.waiting.push_back({.kind = Task::Kind::start, .index = index});
            }
        } else if (done.index > 1) {
            state_.waiting.push_back({.kind = Task::Kind::start, .index = done.index - 1});
        }
    }

    void schedule_exits(Index node, std::vector<Exit> exits) {
        const Index k = state_.nodes[node].point.index;
        for (Index exit = 0; exit < std::ssize(exits); ++exit) {
            for (const Index index : indices_through(exits[exit], k, state_.top_index)) {
                for (const Index sense : {1, -1}) {
                    const Task task{index == 0 ? Task::Kind::descend : Task::Kind::probe, node,
                                    exit, sense, index};
                    // Barriers come first, so that a run that meets a limit has them.
                    if (k == 1 && index == 0) {
                        state_.waiting.push_front(task);
                    } else {
                        state_.waiting.push_back(task);
                    }
                }
            }
        }
        state_.exits[node] = std::move(exits);
    }

    /// The more saddles a minimum's searches have found, the likelier are rare ones that no single
    /// mode leads to. So each new one pays for more searches, along random mixtures of the modes.
    void schedule_random_probes(Index node, Index found) {
        std::vector<Index>& reached = state_.reached[node];
        if (const CriticalPoint& left = state_.nodes[node].point;
            left.index > 0 || left.degenerate || state_.nodes[found].point.index != 1 ||
            std::ranges::count(reached, found) > 0) {
            return;
        }
        reached.push_back(found);
        const Index saddles = std::ssize(reached);
        if (saddles <= plain_saddles || saddles > most_rewarded_saddles) {
            return;
        }
        const Index count = 2 * std::ranges::count(state_.exits[node], false, &Exit::mixed);
        for (Index i = 0; i < count; ++i) {
            state_.waiting.push_back({.kind = Task::Kind::random_probe,
                                      .node = node,
                                      .exit = saddles * count + i,
                                      .index = 1});
        }
    }

    void link(const Task& task, Index found) {
        Edge edge{task.node, found, Edge::Kind::downward};
        if (task.kind == Task::Kind::descend) {
            edge.kind = Edge::Kind::descent;
        } else if (state_.exits[task.node][task.exit].curvature > 0) {
            edge = {found, task.node, Edge::Kind::upward};
        }
        state_.links.push_back({edge, task.sense});
    }

    void count_failure(const Task& task, const Answer& answer) {
        auto tally = std::ranges::find(state_.failures, answer.failure, &Tally::first);
        if (tally == state_.failures.end()) {
            tally = state_.failures.insert(tally, {answer.failure, 0});
        }
        ++tally->second;
        if (task.kind == Task::Kind::start && state_.start_message.empty()) {
            state_.start_status = answer.status;
            state_.start_message = answer.message;
        }
        if (answer.status == Status::plugin_error && state_.plugin_message.empty()) {
            state_.plugin_message = answer.message;
        }
    }

    bool halt(Status status, const std::string& message) {
        end_.emplace(status, fmt::format("{}; {} searches are waiting", message, waiting()));
        return false;
    }

    [[nodiscard]] Index waiting() const {
        return std::ssize(state_.batch) + std::ssize(state_.waiting);
    }

    LandscapeProgress progress() {
        Index failures = 0;
        for (const auto& [reason, count] : state_.failures) {
            failures += count;
        }
        return {state_.top_index, std::ssize(state_.nodes),
                state_.searches,  failures,
                waiting(),        [this] { return to_snapshot(state_); }};
    }

    Landscape finish() {
        if (!end_ && state_.nodes.empty()) {
            end_.emplace(state_.start_status, "no point from the start: " + state_.start_message);
        }
        auto [status, message] = end_.value_or(
            std::pair(Status::converged, "every search from every point has been made"));
        if (!state_.plugin_message.empty() && status != Status::plugin_error) {
            message += "; the first plugin error was: " + state_.plugin_message;
        }
        std::optional<Snapshot> snapshot;
        if (options_.keep_snapshot) {
            snapshot = to_snapshot(state_);
        }
        Landscape result = to_landscape(std::move(state_));
        result.status = status;
        result.message = std::move(message);
        result.snapshot = std::move(snapshot);
        return result;
    }

    WorkQueue& queue_;
    State state_;
    const LandscapeOptions& options_;
    std::optional<std::pair<Status, std::string>> end_;
};

void check_landscape_options(const LandscapeOptions& options, const Traits& traits) {
    if (options.search.method != Method::adaptive) {
        throw BadInput(
            "a landscape needs the adaptive method: no step size suits all its searches");
    }
    if (!options.search.check) {
        throw BadInput("a landscape needs the index check, by which it knows its points");
    }
    if (options.max_points < 1 || options.max_searches < 0) {
        throw BadInput("a landscape needs a limit of at least 1 point and at least 0 searches");
    }
    if (options.max_energy && !traits.has_energy) {
        throw BadInput(fmt::format("problem {} has no energy to limit; limit points or searches",
                                   traits.name));
    }
}

}  // namespace

}  // namespace landscape

Landscape explore_landscape(WorkQueue& queue, In start, const LandscapeOptions& options,
                            const LandscapeObserver& observer) {
    const Traits& traits = queue.local().problem->traits();
    landscape::check_landscape_options(options, traits);
    landscape::State state{.start = {start.begin(), start.end()},
                           .top_index = options.search.index.value_or(traits.index),
                           .index_given = options.search.index.has_value(),
                           .max_energy = options.max_energy};
    state.waiting.push_back({.kind = landscape::Task::Kind::inspect, .index = state.top_index});
    return landscape::Explorer(queue, std::move(state), options).run(observer);
}

Landscape resume_landscape(WorkQueue& queue, const Snapshot& snapshot,
                           const LandscapeOptions& options, const LandscapeObserver& observer) {
    const Traits& traits = queue.local().problem->traits();
    landscape::check_landscape_options(options, traits);
    landscape::State state = landscape::from_snapshot(snapshot, traits.size);
    if (options.search.index.value_or(state.top_index) != state.top_index ||
        options.max_energy != state.max_energy) {
        throw BadInput(
            "a landscape resumes with its own index and energy limit; start afresh to change them");
    }
    return landscape::Explorer(queue, std::move(state), options).run(observer);
}

}  // namespace phisd
