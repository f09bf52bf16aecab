#include "explore/branch/step.hpp"

#include "explore/branch/corrector.hpp"

namespace phisd::branch {

namespace {

/// Steps aim at this turn of the tangent, in radians, and are refused beyond the second.
constexpr double aimed_turn = 0.25;
constexpr double most_turn = 0.6;
/// On a smooth arc the chord is the mean of the two tangents. A jump to another branch shows there.
constexpr double most_chord_angle = 0.08;
/// The corrector may go this share of the step.
constexpr double reach_share = 0.3;

/// A step is no longer than this, and covers no more than this share of the interval.
constexpr double longest_step = 0.3;
constexpr double most_interval_share = 0.15;
constexpr double most_growth = 3;
/// After a setback. With a half, round steps would meet round values, where singular points lie.
constexpr double shortening = 0.47;

/// Steps aim to have a straight line predict the eigenvalues next to zero to this share of their
/// size. One that touches zero would stop them, so this shortens no step below the second.
constexpr double aimed_eigenvalue_error = 0.25;
constexpr double shortest_for_eigenvalues = 3e-3;

/// A branch ends when steps fail at this length; at the edge of the domain, at the second.
constexpr double shortest_step = 1e-10;
constexpr double shortest_at_edge = 1e-6;
/// Or when the index or the tolerance has been missed this many times running.
constexpr int most_doubts = 6;

/// A point's distance from the branch is under this, and under the share of its step.
constexpr double point_accuracy = 1e-7;
constexpr double accuracy_share = 1e-4;

/// A step that is so short, or that has had such a miss, adds 3 to a count, and any other takes 1
/// off. At the limit the branch is getting nowhere.
constexpr double short_step = 1e-5;
constexpr Index most_troubles = 200;

class Stepper {
public:
    Stepper(Equations& equations, const Head& head)
        : equations_(equations),
          head_(head),
          measure_(equations.use_length(equations.length_at(head.node.at.x))),
          tangent_(measure_.unit(head.node.tangent)) {}

    Step run() {
        if (head_.troubles >= most_troubles) {
            throw blame_domain({});
        }
        double length = std::min(
            {head_.step, longest_step, most_interval_share / measure_.length(0, tangent_.value)});
        const double first_length = length;
        for (int doubts = 0;; length *= shortening) {
            try {
                Step step = attempt(length);
                // A length that has just failed is not tried again at once.
                step.next_length =
                    length < first_length ? std::min(step.next_length, length) : step.next_length;
                const bool troubled = doubts > 0 || length < short_step;
                step.troubles = std::max<Index>(0, head_.troubles + (troubled ? 3 : -1));
                return step;
            } catch (const Setback& setback) {
                using enum Setback::Kind;
                doubts = setback.kind == undecided || setback.kind == floor ? doubts + 1 : 0;
                if (doubts == most_doubts ||
                    length < (setback.kind == outside_domain ? shortest_at_edge : shortest_step)) {
                    if (std::optional<Step> step =
                            setback.kind == undecided ? leap() : std::nullopt) {
                        return std::move(*step);
                    }
                    throw blame_domain(setback);
                }
            }
        }
    }

private:
    /// Around a degenerate branch point a whole stretch may be undecided, with no trouble beyond.
    std::optional<Step> leap() {
        for (double length = shortest_for_eigenvalues; length < longest_step;
             length *= most_growth) {
            try {
                Step step = attempt(length);
                step.troubles = head_.troubles + most_troubles / 10;
                return step;
            } catch (const Setback&) {
                continue;
            }
        }
        return std::nullopt;
    }

    /// Whatever fails right beside the edge of the domain fails because of that.
    Setback blame_domain(const Setback& last) {
        constexpr double beside = 1e-3;
        try {
            Extended ahead = measure_.sum(1, head_.node.at, beside, tangent_);
            Instance instance(equations_, ahead.value);
            instance.place(ahead.x);
            Vector gradient(ahead.x.size());
            instance.gradient(ahead.x, gradient);
        } catch (const Setback& setback) {
            return setback.kind == Setback::Kind::outside_domain ? setback : last;
        }
        return last;
    }

    Step attempt(double length) {
        const Node& first = head_.node;
        Node last = advance(length);
        const double covered = measure_.distance(first.at, last.at);
        const double next = next_length(last, std::min(length, covered));
        std::list<Knot> knots;
        if (!head_.previous && last.inertia.zero_modes < first.inertia.zero_modes) {
            knots.push_back({first, 0});
            knots.push_back({first, 0, describe_singular_start(equations_, first, last.inertia)});
            knots.push_back({std::move(last), covered});
        } else {
            knots = locate_events(equations_, measure_, head_.previous ? &*head_.previous : nullptr,
                                  first, std::move(last));
        }
        add_stops(knots);
        return {std::move(knots), next};
    }

    /// The point that far ahead, or the one at the end of the interval if that comes first.
    Node advance(double length) {
        const Node& first = head_.node;
        const BranchOptions& options = equations_.options;
        const bool forwards = (tangent_.value > 0) == (options.to > options.from);
        const double end = forwards ? options.to : equations_.back();
        // A little farther than the step, so that no sliver is left.
        if (const double to_end = (end - first.at.value) / tangent_.value;
            to_end > 0 && to_end < 1.2 * length && !tried_end_) {
            try {
                Correction task = predict(to_end);
                task.guess = measure_.sum(
                    1, task.guess, (end - task.guess.value) / task.direction.value, task.direction);
                task.guess.value = end;
                task.holds_value = true;
                if (task.direction.value * tangent_.value > 0 &&
                    measure_.distance(task.guess, first.at) < 1.5 * length) {
                    return correct(std::move(task));
                }
            } catch (const Setback&) {
                // The end may be singular, or never be reached. A step across it will tell.
                tried_end_ = to_end < length;
            }
        }
        return correct(predict(length));
    }

    /// Along the cubic of the last step, if that is long enough to go by.
    [[nodiscard]] Correction predict(double length) const {
        Correction task{.reach = reach_share * length,
                        .accuracy = std::min(point_accuracy, accuracy_share * length)};
        if (head_.previous) {
            const Arc arc(measure_, tangent_, *head_.previous, head_.node);
            if (head_.node.inertia.zero_modes == 0) {
                task.guess = arc.point(arc.width() + length);
                task.direction = arc.tangent(arc.width() + length);
            } else {
                // The cubic would magnify any drift along a zero mode, which no correction removes.
                const double ratio = length / arc.width();
                task.direction = measure_.sum(1 + ratio, tangent_, -ratio,
                                              measure_.unit(head_.previous->tangent));
                task.guess = measure_.sum(1, head_.node.at, length / 2,
                                          measure_.sum(1, tangent_, 1, task.direction));
            }
            if (length < 1.1 * most_growth * arc.width() &&
                measure_.angle(task.direction, tangent_) < most_turn) {
                return task;
            }
        }
        task.guess = measure_.sum(1, head_.node.at, length, tangent_);
        task.direction = tangent_;
        return task;
    }

    Node correct(Correction task) {
        const Node& first = head_.node;
        Corrector corrector(equations_, measure_, std::move(task), first.inertia);
        const Node& found = corrector.node();
        const Extended chord = measure_.sum(1, found.at, -1, first.at);
        if (!(measure_.angle(found.tangent, tangent_) <= most_turn) ||
            !(measure_.angle(chord, measure_.sum(1, found.tangent, 1, tangent_)) <=
              most_chord_angle)) {
            throw Setback{};
        }
        Node node = corrector.verified();
        // A new zero mode is believed once a second point has it. The first may be a branch point.
        if (node.inertia.zero_modes > first.inertia.zero_modes && new_zero_modes_++ < 2) {
            throw Setback{Setback::Kind::undecided, "an eigenvalue is too small to have a sign"};
        }
        return node;
    }

    [[nodiscard]] double next_length(const Node& last, double length) const {
        const double turn = measure_.angle(last.tangent, tangent_);
        const double next = length * std::min(most_growth, aimed_turn / std::max(turn, epsilon));
        if (!head_.previous) {
            return next;
        }
        const Vector& before = head_.previous->inertia.eigenvalues;
        const Vector& now = head_.node.inertia.eigenvalues;
        const Vector& after = last.inertia.eigenvalues;
        const double ratio = length / measure_.distance(head_.previous->at, head_.node.at);
        double error = epsilon;
        for (const Index j : {last.inertia.index - 1, last.inertia.index}) {
            if (j >= 0 && j < std::min({std::ssize(before), std::ssize(now), std::ssize(after)})) {
                const double expected = now[j] + ratio * (now[j] - before[j]);
                error = std::max(
                    error, std::abs(after[j] - expected) / (std::abs(now[j]) + std::abs(after[j])));
            }
        }
        const double factor = std::max(0.5, std::sqrt(aimed_eigenvalue_error / error));
        return std::min(next, std::max(factor * length, shortest_for_eigenvalues));
    }

    /// Marks or adds a knot wherever the branch passes a value at which it must have a point, and
    /// cuts it off at an end of the interval.
    void add_stops(std::list<Knot>& knots) {
        const BranchOptions& options = equations_.options;
        const Vector stops = equations_.stops();
        const Extended chord =
            measure_.unit(measure_.sum(1, knots.back().node.at, -1, knots.front().node.at));
        for (auto left = knots.begin(); std::next(left) != knots.end(); ++left) {
            auto right = std::next(left);
            const double from = left->node.at.value;
            const double to = right->node.at.value;
            std::optional<double> first;
            for (const double stop : stops) {
                const bool passed = (stop - from) * (to - stop) >= 0 || is_at(*right, stop);
                if (passed && !is_at(*left, stop) &&
                    (!first || std::abs(stop - from) < std::abs(*first - from))) {
                    first = stop;
                }
            }
            if (!first) {
                continue;
            }
            if (!is_at(*right, *first)) {
                right = knots.insert(right, land(*left, *right, chord, *first));
            }
            right->stop = first;
            // A branch that turns at an end stays within the interval.
            const bool turns =
                right->crossing && (std::next(right)->node.at.value - *first) * (*first - from) < 0;
            if ((*first == options.to || *first == equations_.back()) && !turns) {
                knots.erase(std::next(right), knots.end());
            }
        }
    }

    [[nodiscard]] bool is_at(const Knot& knot, double value) const {
        const double own = knot.node.at.value;
        return knot.crossing ? equations_.coincide(own, value) : own == value;
    }

    Knot land(const Knot& left, const Knot& right, const Extended& chord, double value) {
        const Arc arc(measure_, chord, left.node, right.node);
        const double s = arc.crossing(value);
        Correction task{.guess = arc.point(s),
                        .direction = arc.tangent(s),
                        .reach = reach_share * arc.width(),
                        .accuracy = std::min(point_accuracy, accuracy_share * arc.width()),
                        .holds_value = true};
        task.guess.value = value;
        const Inertia& nearby = (left.crossing ? right : left).node.inertia;
        return {Corrector(equations_, measure_, std::move(task), nearby).verified(), left.s + s};
    }

    Equations& equations_;
    const Head& head_;
    const Arclength measure_;
    const Extended tangent_;
    bool tried_end_ = false;
    int new_zero_modes_ = 0;
};

}  // namespace

Step take_step(Equations& equations, const Head& head) { return Stepper(equations, head).run(); }

}  // namespace phisd::branch
