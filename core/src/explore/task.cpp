#include "explore/task.hpp"

#include <phisd/core/search.hpp>

#include "explore/flow.hpp"
#include "explore/random_start.hpp"
#include "model/meter.hpp"
#include "model/molecule/images.hpp"
#include "search/eigenvector_following.hpp"
#include "solvers/shifted_hessian.hpp"

namespace phisd::landscape {

namespace {

/// A probe that has a point to find needs far fewer steps; most of the others have none. A
/// raised step limit lends it a tenth.
constexpr Index probe_steps = 100;
/// Eigenvector following gets this share of those.
constexpr double following_share = 0.35;

/// A candidate is refined to this share of the tolerance, which leaves the check no doubt to
/// settle.
constexpr double refined_share = 0.1;
constexpr Index refining_steps = 30;

/// Where to begin, as fractions of the distance over which an exit's curvature holds. Steepest
/// descent must begin on the unstable manifold, which bends away from the mode.
constexpr double probe_offset = 1;
constexpr double descent_offset = 0.2;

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

/// Atoms this many lengths apart are not bound to each other.
constexpr double unbound_lengths = 2;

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

    /// Does the task, or verifies what it has found before.
    Answer run(const Answer* unverified) {
        const Meter meter(problem_, {pair_.metric.get()});
        if (task_.has_origin()) {
            guarded([&] { unverified != nullptr ? verify_again(*unverified) : from_node(); });
        } else {
            from_start();
        }
        answer_.counts =
            add_counts(meter.counts(), unverified != nullptr ? unverified->counts : Counts());
        return std::move(answer_);
    }

private:
    [[nodiscard]] bool goes_on() const {
        return !input_.options.cancelled || !input_.options.cancelled();
    }
    [[nodiscard]] const Node& origin() const { return input_.catalogue.nodes[task_.node]; }
    [[nodiscard]] const Plan& plan() const { return input_.plans[task_.node]; }
    [[nodiscard]] Comparer comparer() const { return {pair_, input_.group, input_.options.search}; }

    [[nodiscard]] Exit chosen_exit() {
        Exit exit = plan().exits[task_.exit];
        space_.scale(static_cast<double>(task_.sense), exit.direction, exit.direction);
        return exit;
    }

    void guarded(const std::function<void()>& work) {
        problem_.set_length(origin().length);
        options_.recover = false;
        const Index limit = options_.step_limit();
        options_.max_steps = std::max(std::min(limit, probe_steps), limit / 10);
        try {
            work();
        } catch (const OutOfMemory& error) {
            fail(error.status, error.what());
            answer_.halt = true;
        } catch (const Error& error) {
            fail(error.status, error.what());
        }
        // Far out, a healthy plugin may fail too. One that fails at a known point is broken.
        answer_.halt |= answer_.status == Status::plugin_error && !pair_works();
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
            answer_.plan =
                find_exits(pair_, input_.group, origin(), origin().point.index < input_.top_index,
                           options_.seed + task_.node);
        } else if (task_.kind == Task::Kind::descend) {
            descend(chosen_exit());
        } else if (task_.kind == Task::Kind::probe) {
            probe_exit(chosen_exit());
        } else {
            probe_at_random();
        }
    }

    // ---- Probes ----

    void probe_exit(const Exit& exit) {
        const CriticalPoint& left = origin().point;
        const Lead lead{exit.direction, exit.curvature > 0};
        const Vector start = step_off(objective_, left.x, exit.direction, exit.curvature, probe_offset);
        answer_.followed = true;
        const std::optional<FollowingEnd> end =
            probe(start, exit.subgroup, {.least_climbed = lead.climb ? 1 : 0, .most_climbed = task_.index, .lead = lead, .track_peak = true});
        if (end && !deserves_whole_search(*end, lead.climb)) {
            return;
        }
        // This search is not confined, so the modes of other symmetries count too.
        options_.index = lead.climb ? left.index + 1 : task_.index + left.index - exit.unstable_modes;
        options_.lead = lead;
        Answer quick = std::exchange(answer_, {.followed = true});
        conclude(seek(start));
        if (quick.known && !answer_.failure.empty() && !answer_.halt) {
            answer_ = std::move(quick);
        }
    }

    /// The adaptive search keeps to curved valleys and to the index sought, at many times the cost.
    [[nodiscard]] bool deserves_whole_search(const FollowingEnd& end, bool climbed) const {
        const bool small = is_small(objective_);
        if (end.status == Status::interrupted || (small && problem_.traits().has_atoms)) {
            return false;  // For a cluster, random starts find more in that time.
        }
        if (end.status == Status::converged) {
            return !climbed && answer_.known && end.negatives < task_.index;
        }
        return small || end.status != Status::diverged;
    }

    void probe_at_random() {
        const auto earlier = std::span(input_.catalogue.nodes).first(input_.earlier_nodes);
        const RandomStart start = random_start(pair_, {input_.group, earlier, task_.node, plan().length, task_.index}, options_.seed, task_.exit);
        if (!probe(start.x, start.subgroup, {.least_climbed = start.least_index, .most_climbed = start.index})) {
            options_.index = start.index;
            conclude(seek(start.x));
        }
    }

    /// By eigenvector following. Empty if that cannot serve: it needs products that are cheap and
    /// exact, a metric that suits, and an origin whose Hessian is not singular.
    std::optional<FollowingEnd> probe(const Vector& start, const Subgroup& subgroup, FollowingOptions following) {
        if (has_dear_products(problem_) || origin().noisy || origin().point.degenerate) {
            return std::nullopt;
        }
        following.most_steps = std::llround(std::ceil(following_share * static_cast<double>(options_.step_limit())));
        if (subgroup.size() > 1) {
            following.confine = [&](Out x) { input_.group.symmetrize(problem_, subgroup, x); };
        }
        FollowingEnd end = follow(start, following);
        if (end.too_stiff) {
            return std::nullopt;
        }
        answer_.peak = end.peak;
        arrive(end);
        return end;
    }

    FollowingEnd follow(Vector start, FollowingOptions following) {
        following.length = plan().length;
        following.stop = input_.options.cancelled;
        return follow_eigenvectors(objective_, *pair_.metric, std::move(start), following);
    }

    void arrive(const FollowingEnd& end) {
        if (end.status != Status::converged) {
            fail(end.status, "eigenvector following reached no critical point");
            return;
        }
        Node candidate = make_candidate(objective_, end.x, end.energy, end.step, end.gradient_norm);
        candidate.point.index = end.negatives;
        if (has_come_apart(end.x)) {
            fall_apart();
        } else if (!recognise(candidate) && !is_on_known_family(candidate)) {
            answer_.node = std::move(candidate);
        }
    }

    /// A walk along a family is dear. A random search yields no edge, and so takes the energy's
    /// word.
    bool is_on_known_family(const Node& candidate) {
        if (task_.kind == Task::Kind::random_probe && candidate.point.energy) {
            for (const Index i : input_.catalogue.level_with(candidate, 0, input_.earlier_nodes)) {
                if (input_.catalogue.nodes[i].undeclared > 0) {
                    answer_.known = Match{i};
                }
            }
        }
        return answer_.known.has_value();
    }

    void verify_again(const Answer& unverified) {
        answer_.followed = unverified.followed;
        answer_.peak = unverified.peak;
        const CriticalPoint& found = unverified.node.value().point;
        conclude(settle(found.x, found.index));
    }

    /// Refines a state that is near a critical point of at least that index, and checks it.
    Result settle(const Vector& x, Index index) {
        options_.index = index;
        if (has_dear_products(problem_) || origin().noisy) {
            return seek(x);
        }
        const double weight = problem_.traits().residual_weight;
        const FollowingEnd end =
            follow(x, {.most_climbed = index,
                       .gradient_norm = refined_share * options_.tolerance / weight,
                       .most_steps = refining_steps});
        if (end.status != Status::converged) {
            // Towards a degenerate point Newton's method does converge. This is a nearly flat
            // valley.
            Result result = seek(x);
            if (result.undecided && task_.kind != Task::Kind::descend) {
                result.index.reset();
            }
            return result;
        }
        const std::optional<Index> most_steps = std::exchange(options_.max_steps, 0);
        Result result = seek(end.x);
        options_.max_steps = most_steps;
        // Along a flat mode the point is still far off, and a whole search brings it nearer.
        const std::optional<Node> node = make_node(problem_, result, options_.tolerance);
        if (result.status == Status::interrupted || (node && node->undeclared == 0 && !result.undecided)) {
            return result;
        }
        options_.index = result.index.value_or(index);
        return seek(end.x);
    }

    // ---- Descents ----

    void descend(Exit exit) {
        Vector source = origin().point.x;
        for (int push = 0;; ++push) {
            problem_.set_length(origin().length);
            const Vector start =
                step_off(objective_, source, exit.direction, exit.curvature, descent_offset);
            const FlowEnd end =
                steepest_descent(pair_, source, start, exit.curvature, input_.options.cancelled,
                                 [&](In x, double gradient, double distance) {
                                     return is_known_minimum(x, gradient, distance);
                                 });
            if (answer_.known) {
                answer_.followed = true;
                return;
            }
            if (end.status == Status::diverged || end.status == Status::interrupted) {
                fail(end.status, "steepest descent found no bottom");
                return;
            }
            Result result = end.status == Status::converged ? settle(end.x, 0) : seek(end.x);
            answer_.followed =
                space_.distance(result.x, end.x) <= most_polish * space_.distance(source, end.x);
            const bool on_ridge = origin().point.index == 1 && result.index.value_or(0) > 0;
            if (!on_ridge || !answer_.followed || push == most_pushes) {
                conclude(result);
                return;
            }
            options_.index = 0;
            source = std::move(result.x);
            exit.direction.assign(result.modes.col(0).begin(), result.modes.col(0).end());
            exit.curvature = result.eigenvalues.front();
        }
    }

    bool is_known_minimum(In x, double gradient, double distance) {
        if (recognise(make_candidate(objective_, {x.begin(), x.end()}, problem_.energy(x), distance,
                                     gradient))) {
            const CriticalPoint& found = input_.catalogue.nodes[answer_.known->node].point;
            if (found.index > 0 || found.degenerate) {
                answer_.known.reset();
            }
        }
        return answer_.known.has_value();
    }

    // ---- Searches with the index check ----

    Result seek(In start) {
        double steepest = 0;
        Vector faint_from;
        Result result = search(problem_, *pair_.metric, start, options_, [&](const Progress& at) {
            if (task_.kind == Task::Kind::probe) {
                answer_.peak = std::max(answer_.peak, problem_.energy(at.x).value_or(-infinity));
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
        if (has_come_apart(result.x)) {
            fall_apart();
            return;
        }
        if (node->undeclared > 0 && faded_) {
            fail(Status::diverged, "the gradient faded away with no critical point in sight");
            return;
        }
        if (!recognise(*node)) {
            find_images(comparer(), *node);
            answer_.asymmetric = !images_are_critical(*node);
            answer_.node = std::move(node);
        }
    }

    bool recognise(const Node& node) {
        answer_.known = input_.catalogue.find(comparer(), node, 0, input_.earlier_nodes);
        return answer_.known.has_value();
    }

    /// The symmetries were tested at a few states only.
    bool images_are_critical(const Node& node) {
        const double most =
            std::max(options_.tolerance, node.point.residual) / problem_.traits().residual_weight;
        Vector g(node.point.x.size());
        return std::ranges::all_of(std::span(node.images).subspan(1), [&](Element element) {
            const Vector image = input_.group.image(problem_, element, node.point.x);
            return objective_.gradient(image, g) == Evaluation::ok &&
                   space_.norm(g) <= (node.noisy ? 2 : 1) * most;
        });
    }

    bool has_come_apart(In x) {
        if (!problem_.traits().has_atoms || !task_.has_origin()) {
            return false;
        }
        const auto fragments = [&](In state) {
            return molecule::count_fragments(problem_.atoms(state),
                                             unbound_lengths * origin().length);
        };
        const Index count = fragments(x);
        return count > 1 && count > fragments(origin().point.x);
    }

    void fall_apart() {
        fail(Status::diverged, "the atoms came apart");
        answer_.failure = "fell_apart";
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
};

}  // namespace

Answer perform(const Task& task, const BatchInput& input, Pair& pair) {
    return TaskRunner(task, input, pair).run(nullptr);
}

Answer confirm(const Task& task, const Answer& unverified, const BatchInput& input, Pair& pair) {
    return TaskRunner(task, input, pair).run(&unverified);
}

}  // namespace phisd::landscape
