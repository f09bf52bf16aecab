// The landscape search: a queue of tasks, worked off in batches whose answers are merged in order.
#include "explore/agenda.hpp"
#include "explore/evidence.hpp"
#include "explore/graph.hpp"
#include "explore/merge.hpp"
#include "explore/symmetry/detection.hpp"
#include "model/meter.hpp"
#include "search/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace phisd {

namespace landscape {

namespace {

bool is_unverified(const Answer& answer) { return answer.node && !answer.node->verified; }

class Explorer {
public:
    Explorer(WorkQueue& queue, State state, const LandscapeOptions& options)
        : queue_(queue), state_(std::move(state)), options_(options) {}

    Landscape explore(const LandscapeObserver& observer) {
        counted([&] { find_group(); });
        state_.group_order = symmetry_.group.order();
        schedule(state_, {.kind = Task::Kind::inspect, .index = state_.top_index});
        return run(observer);
    }

    Landscape resume(const LandscapeObserver& observer) {
        find_group();
        if (symmetry_.group.order() != state_.group_order) {
            throw BadInput(fmt::format(
                "the checkpoint is of a problem with {} symmetries, but this has {}; start afresh",
                state_.group_order, symmetry_.group.order()));
        }
        return run(observer);
    }

private:
    Landscape run(const LandscapeObserver& observer) {
        while (!end_ && form_batch()) {
            if (queue_.any(observer && !observer(progress()))) {
                halt(Status::interrupted, "interrupted");
            } else {
                work_off_batch();
            }
            state_.seconds = earlier_seconds_ + watch_.seconds();
        }
        return finish();
    }

    /// Counts the work that is done between jobs.
    void counted(const std::function<void()>& work) {
        const Meter meter(problem(), {queue_.local().metric.get()});
        work();
        state_.counts = add_counts(state_.counts, meter.counts());
    }

    [[nodiscard]] Problem& problem() const { return *queue_.local().problem; }
    [[nodiscard]] Comparer comparer() const {
        return {queue_.local(), symmetry_.group, options_.search};
    }

    void find_group() {
        if (state_.symmetric) {
            validate_vector(problem(), state_.start, "the start");
            symmetry_ = find_symmetry(problem(), state_.start);
        }
    }

    /// False if there is nothing more to do, or no room for more points.
    bool form_batch() {
        if (!state_.batch.empty()) {
            return true;
        }
        if (exceeds_point_limit(state_, symmetry_.group, options_)) {
            return false;
        }
        state_.earlier_nodes = state_.catalogue.size();
        take_waiting(state_);
        if (state_.batch.empty()) {
            look_at_random();
        }
        return !state_.batch.empty();
    }

    void look_at_random() {
        const Traits& traits = problem().traits();
        if (!state_.coercive && sum_may_be_fixed(state_, traits)) {
            counted([&] { state_.coercive = appears_coercive(problem(), state_); });
        }
        const Index count =
            wanted_random_searches(state_, traits, options_.effort) - state_.random_searches;
        if (count > 0) {
            // A point of a higher index would explain a wrong sum.
            const bool higher = misses_index_sum(state_, traits) && !keeps_all_indices();
            take_random(state_, count, state_.top_index + (higher ? 1 : 0));
        }
    }

    [[nodiscard]] bool keeps_all_indices() const {
        return state_.top_index >= problem().size() - problem().traits().constraints;
    }

    /// How many tasks of the batch the limit on searches allows.
    [[nodiscard]] Index affordable() const {
        Index searches = state_.searches;
        const auto beyond = std::ranges::find_if(state_.batch, [&](const Task& task) {
            return task.is_search() && ++searches > options_.max_searches;
        });
        return beyond - state_.batch.begin();
    }

    std::deque<Answer> map(Index count,
                           const std::function<Answer(Index, const BatchInput&, Pair&)>& job) {
        const BatchInput input{options_,     symmetry_.group,  state_.top_index,
                               state_.start, state_.catalogue, state_.earlier_nodes,
                               state_.plans};
        std::deque<Answer> answers;
        for (Vector& packed : queue_.map(count, [&](Index i, Pair&pair) {
                 Answer answer = job(i, input, pair);
                 return pack(answer);
             })) {
            answers.push_back(unpack<Answer>(std::exchange(packed, {})));
        }
        return answers;
    }

    void work_off_batch() {
        std::deque<Answer> answers =
            map(affordable(), [&](Index i, const BatchInput& input, Pair& pair) {
                return perform(state_.batch[i], input, pair);
            });
        for (; !answers.empty(); answers.pop_front()) {
            Answer& answer = answers.front();
            if (is_unverified(answer) && !recognise(answer)) {
                confirm_distinct(answers);
            }
            if (answer.halt || answer.asymmetric) {
                abandon(answers);
                return;
            }
            counted([&] { merge(state_, comparer(), std::move(answer)); });
        }
        if (!state_.batch.empty()) {
            limit_ = Landscape::Limit::searches;
            halt(Status::max_iter,
                 fmt::format("stopped at the limit of {} searches", options_.max_searches));
        }
    }

    /// Among the points of this batch.
    bool recognise(Answer& answer) {
        answer.known = state_.catalogue.find(comparer(), answer.node.value(), state_.earlier_nodes);
        if (answer.known) {
            answer.node.reset();
        }
        return answer.known.has_value();
    }

    /// Verifies the first answer's point, and beside it the later ones that are surely others.
    void confirm_distinct(std::deque<Answer>& answers) {
        std::vector<Index> chosen;
        for (Index i = 0; i < std::ssize(answers); ++i) {
            const auto is_level = [&](const Answer& earlier) {
                return earlier.node && energies_agree(answers[i].node.value(), *earlier.node);
            };
            if (is_unverified(answers[i]) &&
                (i == 0 || (std::none_of(answers.begin(), answers.begin() + i, is_level) &&
                            state_.catalogue
                                .level_with(answers[i].node.value(), state_.earlier_nodes,
                                            state_.catalogue.size())
                                .empty()))) {
                chosen.push_back(i);
            }
        }
        std::deque<Answer> confirmed =
            map(std::ssize(chosen), [&](Index i, const BatchInput& input, Pair& pair) {
                return confirm(state_.batch[chosen[i]], answers[chosen[i]], input, pair);
            });
        for (std::size_t i = 0; i < chosen.size(); ++i) {
            answers[chosen[i]] = std::move(confirmed[i]);
        }
    }

    /// Their tasks are still to do.
    void abandon(const std::deque<Answer>& answers) {
        const Answer& cause = answers.front();
        for (const Answer& answer : answers) {
            Counts& total = cause.halt ? unsaved_counts_ : state_.counts;
            total = add_counts(total, answer.counts);
        }
        if (cause.halt) {
            halt(cause.status, cause.status == Status::interrupted ? "interrupted" : cause.message);
        } else {
            begin_without_symmetry();
        }
    }

    void begin_without_symmetry() {
        symmetry_ = {};
        state_ = {.start = std::move(state_.start),
                  .top_index = state_.top_index,
                  .index_given = state_.index_given,
                  .max_energy = state_.max_energy,
                  .symmetric = false,
                  .asymmetry = true,
                  .searches = state_.searches,
                  .failures = std::move(state_.failures),
                  .counts = state_.counts};
        schedule(state_, {.kind = Task::Kind::inspect, .index = state_.top_index});
    }

    void halt(Status status, const std::string& message) {
        end_.emplace(status, fmt::format("{}; {} searches are waiting", message, waiting()));
    }

    [[nodiscard]] Index waiting() const {
        return std::ssize(state_.batch) + std::ssize(state_.waiting);
    }

    LandscapeProgress progress() {
        Index failures = 0;
        for (const auto& [reason, count] : state_.failures) {
            failures += count;
        }
        const Index points = count_points(state_, options_);
        return {state_.top_index, points,    state_.searches,
                failures,         waiting(), [this] { return to_snapshot(state_); }};
    }

    [[nodiscard]] std::string remarks(Status status, Index unlisted) const {
        std::string text;
        if (unlisted > 0) {
            text += fmt::format("; the list omits {} of the points found", unlisted);
        }
        if (state_.asymmetry) {
            text += "; a symmetry failed at a critical point, so none was used";
        } else if (symmetry_.partial) {
            text += fmt::format("; a group of {} of the problem's symmetries was used",
                                state_.group_order);
        }
        if (!state_.plugin_message.empty() && status != Status::plugin_error) {
            text += "; the first plugin error was: " + state_.plugin_message;
        }
        return text;
    }

    Landscape finish() {
        Landscape result = to_landscape(state_, symmetry_.group, problem(), options_,
                                        limit_ == Landscape::Limit::searches);
        const Index unlisted = count_points(state_, options_) - std::ssize(result.points);
        if (!end_ && result.points.empty()) {
            end_.emplace(state_.start_status, "no point from the start: " + state_.start_message);
        } else if (!end_ && unlisted > 0) {
            limit_ = Landscape::Limit::points;
            halt(Status::max_iter,
                 fmt::format("stopped at the limit of {} points", options_.max_points));
        }
        result.evidence = gather_evidence(state_, problem().traits());
        for (const CriticalPoint& point : result.points) {
            result.evidence.index_sum += (point.index % 2 == 0 ? 1 : -1) *
                                         (options_.up_to_symmetry ? point.multiplicity : 1);
        }
        if (!end_) {
            end_.emplace(Status::converged,
                         describe(result.evidence, state_.searches, keeps_all_indices()));
        }
        result.status = end_->first;
        if (result.status != Status::converged) {
            result.evidence.expected_index_sum.reset();
        }
        result.message = end_->second + remarks(result.status, unlisted);
        result.limit = limit_;
        result.index = state_.top_index;
        result.group_order = state_.group_order;
        result.searches = state_.searches;
        result.failures = {state_.failures.begin(), state_.failures.end()};
        result.counts = add_counts(state_.counts, unsaved_counts_);
        result.seconds = state_.seconds;
        if (options_.keep_snapshot) {
            result.snapshot = to_snapshot(state_);
        }
        return result;
    }

    WorkQueue& queue_;
    State state_;
    const LandscapeOptions& options_;
    const Stopwatch watch_;
    const double earlier_seconds_ = state_.seconds;
    Symmetry symmetry_;
    Counts unsaved_counts_;  ///< Of tasks that a resumed run would do again.
    std::optional<std::pair<Status, std::string>> end_;
    Landscape::Limit limit_ = Landscape::Limit::none;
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
    if (!(options.effort >= 0 && options.effort < infinity)) {
        throw BadInput(fmt::format("a landscape's effort must be finite and at least 0, not {}",
                                   options.effort));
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
                           .max_energy = options.max_energy,
                           .symmetric = options.symmetry};
    return landscape::Explorer(queue, std::move(state), options).explore(observer);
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
    return landscape::Explorer(queue, std::move(state), options).resume(observer);
}

}  // namespace phisd
