#include "explore/task.hpp"

#include <phisd/core/search.hpp>
#include "model/molecule/images.hpp"

#include "explore/flow.hpp"
#include "model/meter.hpp"

namespace phisd::landscape {

namespace {

/// A probe that has a point to find needs far fewer steps; most of the others have none. A
/// raised step limit lends it a tenth.
constexpr Index probe_steps = 100;

/// Where to begin, as fractions of the distance over which an exit's curvature holds. Steepest
/// descent must begin on the unstable manifold, which bends away from the mode.
constexpr double probe_offset = 1;
constexpr double descent_offset = 0.2;

/// On a connecting orbit the energy lies between those of the ends. A search may rise above the
/// higher by this fraction of their difference; one that rose further went round another way.
constexpr double most_overshoot = 0.25;

/// The search that follows steepest descent may move this fraction of the way from the saddle.
constexpr double most_polish = 0.05;

/// A symmetry can hold steepest descent on a ridge, down to a saddle that any disturbed path would
/// pass. It is pushed off at most this often.
constexpr int most_pushes = 4;

/// A search that ends on undeclared zero modes has run out onto a plateau, as when a cluster falls
/// apart, if it made `most_faint_share` of its way with a gradient under `faint_gradient` times its
/// largest. Towards a true critical point it makes less, even where the energy is as flat as x^8.
constexpr double faint_gradient = 1e-5;
constexpr double most_faint_share = 0.25;

class TaskRunner {
public:
    TaskRunner(const Task& task, const BatchInput& input, Pair& pair)
        : task_(task),
          input_(input),
          pair_(pair),
          problem_(*pair.problem),
          options_(input.options.search) {
        options_.index = task.index;
        options_.keep_snapshot = false;
        options_.coarse = false;  // An edge is a path on this grid.
        options_.check_observer = [this](const Counts& /*spent*/) { return goes_on(); };
    }

    Answer run() {
        if (task_.kind == Task::Kind::inspect || task_.kind == Task::Kind::start) {
            from_start();
            return std::move(answer_);
        }
        problem_.set_length(origin().length);
        options_.recover = false;
        const Index limit = options_.step_limit();
        options_.max_steps = std::max(std::min(limit, probe_steps), limit / 10);
        try {
            from_node();
        } catch (const OutOfMemory& error) {
            fail(error.status, error.what());
            answer_.halt = true;
        } catch (const Error& error) {
            fail(error.status, error.what());
        }
        // Far out, a healthy plugin may fail too. One that fails at a known point is broken.
        answer_.halt |= answer_.status == Status::plugin_error && !pair_works();
        return std::move(answer_);
    }

private:
    [[nodiscard]] bool goes_on() const {
        return !input_.options.cancelled || !input_.options.cancelled();
    }
    [[nodiscard]] const Node& origin() const { return input_.nodes[task_.node]; }
    [[nodiscard]] std::uint64_t node_seed() const { return options_.seed + task_.node; }

    Exit chosen_exit() {
        const std::vector<Exit>& exits = input_.exits[task_.node];
        if (task_.kind == Task::Kind::random_probe) {
            const auto modes = std::span(exits.begin(), std::ranges::find_if(exits, &Exit::mixed));
            return mix_exits(space_, modes, node_seed(), std::ssize(exits) + task_.exit);
        }
        Exit exit = exits[task_.exit];
        space_.scale(static_cast<double>(task_.sense), exit.direction, exit.direction);
        return exit;
    }

    void from_start() {
        if (task_.kind == Task::Kind::inspect) {
            options_.max_steps = 0;
            options_.recover = false;
        }
        conclude(seek(input_.start));
    }

    void from_node() {
        if (task_.kind == Task::Kind::plan) {
            const bool upward = origin().point.index < input_.top_index;
            answer_.exits = find_exits(pair_, origin(), upward, node_seed());
        } else if (task_.kind == Task::Kind::descend) {
            descend(chosen_exit());
        } else {
            probe(chosen_exit());
        }
    }

    void probe(const Exit& exit) {
        const CriticalPoint& left = origin().point;
        const bool climb = exit.curvature > 0;
        options_.lead = Lead{exit.direction, climb};
        conclude(seek(step_off(objective_, left.x, exit.direction, exit.curvature, probe_offset)));
        if (!found_) {
            return;
        }
        const CriticalPoint& upper = climb ? *found_ : left;
        const CriticalPoint& lower = climb ? left : *found_;
        // Only steepest descent joins a point to a minimum.
        answer_.connected = upper.index > lower.index && lower.index > 0;
        if (upper.energy && lower.energy) {
            const double drop = *upper.energy - *lower.energy;
            answer_.connected &= drop > 0 && peak_ <= *upper.energy + most_overshoot * drop;
        }
    }

    void descend(Exit exit) {
        Vector source = origin().point.x;
        for (int push = 0;; ++push) {
            problem_.set_length(origin().length);
            const Vector start =
                step_off(objective_, source, exit.direction, exit.curvature, descent_offset);
            const FlowEnd end =
                steepest_descent(pair_, source, start, exit.curvature, input_.options.cancelled);
            if (end.status == Status::diverged || end.status == Status::interrupted) {
                fail(end.status, "steepest descent found no bottom");
                return;
            }
            Result result = seek(end.x);
            const bool followed =
                space_.distance(result.x, end.x) <= most_polish * space_.distance(source, end.x);
            const bool on_ridge = origin().point.index == 1 && result.index.value_or(0) > 0;
            if (!on_ridge || !followed || push == most_pushes) {
                conclude(result);
                const CriticalPoint& left = origin().point;
                answer_.connected = followed && found_ &&
                                    std::pair(found_->index, found_->degenerate) <
                                        std::pair(left.index, left.degenerate);
                return;
            }
            source = std::move(result.x);
            exit.direction.assign(result.modes.col(0).begin(), result.modes.col(0).end());
            exit.curvature = result.eigenvalues.front();
        }
    }

    Result seek(In start) {
        double steepest = 0;
        Vector faint_from;
        Result result = search(problem_, *pair_.metric, start, options_, [&](const Progress& at) {
            if (task_.kind == Task::Kind::probe) {
                peak_ = std::max(peak_, problem_.energy(at.x).value_or(peak_));
            }
            steepest = std::max(steepest, at.record.residual);
            if (at.record.residual >= faint_gradient * steepest) {
                faint_from.clear();
            } else if (faint_from.empty()) {
                faint_from.assign(at.x.begin(), at.x.end());
            }
            return goes_on();
        });
        if (result.status == Status::bad_input) {
            throw OutOfMemory(result.message);
        }
        faded_ = !faint_from.empty() && space_.distance(result.x, faint_from) >
                                            most_faint_share * space_.distance(result.x, start);
        return result;
    }

    void conclude(const Result& result) {
        std::optional<Node> node = make_node(problem_, result, options_.tolerance);
        if (!node) {
            fail(result.status, result.message);
            return;
        }
        if (node->undeclared > 0 && (faded_ || has_come_apart(result.x))) {
            fail(Status::diverged, "the gradient faded away with no critical point in sight");
            return;
        }
        answer_.known = find_node(pair_, *node, input_.nodes, input_.options.search);
        if (answer_.known) {
            found_ = &input_.nodes[*answer_.known].point;
        } else {
            found_ = &answer_.node.emplace(std::move(*node)).point;
        }
    }

    /// Beyond a cutoff the forces vanish at once, and do not fade.
    bool has_come_apart(In x) {
        const auto fragments = [&](In state) {
            constexpr double bonds_apart = 2;
            return molecule::count_fragments(problem_.atoms(state),
                                             bonds_apart * problem_.length());
        };
        return problem_.traits().has_atoms && task_.kind != Task::Kind::start &&
               task_.kind != Task::Kind::inspect && fragments(x) > fragments(origin().point.x);
    }

    void fail(Status status, const std::string& message) {
        answer_.status = status;
        answer_.message = message;
        // The options were accepted at the start, so only the state can be at fault.
        answer_.failure = status == Status::bad_input ? "outside_domain" : to_string(status);
        answer_.halt = status == Status::interrupted;
    }

    bool pair_works() {
        options_.lead.reset();
        options_.index = origin().point.index;
        options_.max_steps = 0;
        return search(problem_, *pair_.metric, origin().point.x, options_).index.has_value();
    }

    const Task& task_;
    const BatchInput& input_;
    Pair& pair_;
    Problem& problem_;
    Objective objective_{problem_};
    Space& space_ = objective_.space;
    SearchOptions options_;
    Answer answer_;
    bool faded_ = false;
    const CriticalPoint* found_ = nullptr;
    double peak_ = -infinity;
};

}  // namespace

Answer perform(const Task& task, const BatchInput& input, Pair& pair) {
    const Meter meter(*pair.problem, {pair.metric.get()});
    Answer answer = TaskRunner(task, input, pair).run();
    answer.counts = meter.counts();
    return answer;
}

}  // namespace phisd::landscape
