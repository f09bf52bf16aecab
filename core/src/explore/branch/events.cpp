// Two points have an event between them if their indices differ, if the parameter has turned back,
// or if a stable mode and an unstable one have changed places. Such a bracket is narrowed from both
// sides, and the event is interpolated in it, since Newton's method is singular at a branch point.
#include "explore/branch/events.hpp"

#include "explore/branch/corrector.hpp"

namespace phisd::branch {

namespace {

/// Brackets are narrowed to this share of the step, or of the parameter's scale if that is less.
/// The interpolation's error is of third order in it.
constexpr double bracket_share = 1e-3;
/// A branch point magnifies noise by the inverse of the distance from it.
constexpr double noisy_bracket_share = 3e-2;
/// Where the parameter turns, its error is the square of that in the place.
constexpr double turning_bracket_share = 1e-2;
/// A simple fold is interpolated from a point within this share of the step.
constexpr double fold_share = 3e-4;
/// Eigenvalues that differ, but cross within this share of a bracket, are one multiple event.
constexpr double simultaneous_share = 1e-4;
/// Eigenvalues that are this close, relatively, are equal by a symmetry.
constexpr double equal_share = 1e-4;
constexpr double narrowest_bracket = 1e-11;

/// Points within a step are found to this share of the usual bracket.
constexpr double sample_accuracy_share = 1e-5;
/// They may lie this share of their bracket from the arc, and their tangents differ by this angle.
constexpr double sample_reach_share = 0.1;
constexpr double most_sample_angle = 0.3;
constexpr Index most_samples = 200;

/// An eigenvalue is looked at where a parabola says that it dips to this share of its ends.
constexpr double dip_share = 0.5;

/// The parabola through three places and values, in Newton's form.
struct Parabola {
    Parabola(const std::array<double, 3>& places, const std::array<double, 3>& values)
        : s(places),
          value(values[0]),
          slope((values[1] - values[0]) / (s[1] - s[0])),
          bend(((values[2] - values[1]) / (s[2] - s[1]) - slope) / (s[2] - s[0])) {}

    double operator()(double t) const { return value + (t - s[0]) * (slope + bend * (t - s[1])); }
    [[nodiscard]] double vertex() const { return (s[0] + s[1] - slope / bend) / 2; }

    std::array<double, 3> s;
    double value;
    double slope;
    double bend;
};

class Locator {
public:
    Locator(Equations& equations, const Arclength& measure, const Node* previous, Node first,
            Node last)
        : equations_(equations),
          measure_(measure),
          chord_(measure.unit(measure.sum(1, last.at, -1, first.at))),
          length_(measure.distance(first.at, last.at)) {
        if (previous != nullptr) {
            before_ = Knot{{.inertia = {previous->inertia.index, 0, previous->inertia.eigenvalues}},
                           -measure.distance(previous->at, first.at)};
        }
        knots_.push_back({std::move(first), 0});
        knots_.push_back({std::move(last), length_});
    }

    std::list<Knot> run() {
        std::vector<std::pair<Place, Knot>> found;
        for (auto left = knots_.begin(); std::next(left) != knots_.end();) {
            const auto right = std::next(left);
            const Change change = compare(measure_.space, left->node, right->node);
            if (!change.any()) {
                left = looks_into_dip(left) ? left : right;
            } else if (std::optional<Knot> event = narrow(left, change)) {
                found.emplace_back(right, std::move(*event));
                widening_ = 1;
                left = right;
            }
        }
        for (auto& [right, event] : found) {
            knots_.insert(right, std::move(event));
        }
        return std::move(knots_);
    }

private:
    using Place = std::list<Knot>::iterator;

    [[nodiscard]] double usual_bracket(const Knot& knot) const {
        // In units of arclength: how far the branch goes while the parameter changes by its scale.
        const Node& node = knot.node;
        const double scale = equations_.scale_at(node.at.value) * measure_.norm(node.tangent) /
                             std::abs(node.tangent.value);
        const double share = equations_.units.noisy ? noisy_bracket_share : bracket_share;
        return std::max(share * std::min(length_, scale), narrowest_bracket);
    }

    /// The point at s, which is between two knots.
    Knot sample(const Knot& left, const Knot& right, double s, bool verifies) {
        if (++samples_ > most_samples) {
            throw Setback{};
        }
        const Arc arc(measure_, chord_, left.node, right.node);
        const Extended expected = arc.tangent(s - left.s);
        const double width = std::max(right.s - left.s, usual_bracket(left));
        const Inertia& inertia = (s - left.s < right.s - s ? left : right).node.inertia;
        Corrector corrector(equations_, measure_,
                            {.guess = arc.point(s - left.s),
                             .direction = expected,
                             .reach = sample_reach_share * width,
                             .accuracy = sample_accuracy_share * usual_bracket(left),
                             .near_branch_point = verifies},
                            inertia);
        if (measure_.angle(corrector.node().tangent, expected) > most_sample_angle) {
            throw Setback{};
        }
        Knot knot{verifies ? corrector.verified() : corrector.node()};
        if (!verifies) {
            knot.node.inertia = inertia;
        }
        knot.s = left.s + measure_.dot(chord_, measure_.sum(1, knot.node.at, -1, left.node.at));
        if (!(left.s < knot.s && knot.s < right.s) ||
            knot.node.inertia.zero_modes >
                std::max(left.node.inertia.zero_modes, right.node.inertia.zero_modes)) {
            throw Setback{Setback::Kind::undecided, "an eigenvalue is too small to have a sign"};
        }
        return knot;
    }

    /// The knots on either side of a bracket, the nearer first.
    std::vector<const Knot*> neighbours(Place left) {
        std::vector<const Knot*> found;
        if (left != knots_.begin() || before_) {
            found.push_back(left != knots_.begin() ? &*std::prev(left) : &*before_);
        }
        if (const auto next = std::next(left, 2); next != knots_.end()) {
            found.push_back(&*next);
        }
        const double middle = (left->s + std::next(left)->s) / 2;
        std::ranges::sort(found, {}, [&](const Knot* knot) { return std::abs(knot->s - middle); });
        return found;
    }

    /// Eigenvalue j over a bracket, if a knot beside it has that eigenvalue too.
    std::optional<Parabola> parabola(Place left, Index j) {
        const auto has = [&](const Knot& knot) {
            return j >= 0 && j < std::ssize(knot.node.inertia.eigenvalues);
        };
        const auto of = [&](const Knot& knot) { return knot.node.inertia.eigenvalues[j]; };
        const Knot& right = *std::next(left);
        for (const Knot* third : neighbours(left)) {
            if (has(*left) && has(right) && has(*third)) {
                return Parabola({left->s, right.s, third->s}, {of(*left), of(right), of(*third)});
            }
        }
        return std::nullopt;
    }

    /// An eigenvalue may cross zero and come back, and so may the parameter's slope, between two
    /// folds. True if a knot has been added to see.
    bool looks_into_dip(Place left) {
        const Knot& right = *std::next(left);
        const double width = right.s - left->s;
        const Index index = left->node.inertia.index;
        const Arc arc(measure_, chord_, left->node, right.node);
        const std::optional slope =
            Parabola({left->s, right.s, left->s + width / 2},
                     {arc.value_slope(0), arc.value_slope(width), arc.value_slope(width / 2)});
        for (const std::optional<Parabola>& curve :
             {parabola(left, index), parabola(left, index - 1), slope}) {
            if (!curve || width < 10 * usual_bracket(*left)) {
                continue;
            }
            const double s = curve->vertex();
            const double low = (*curve)(s);
            if (s > left->s && s < right.s && low / (*curve)(left->s) < dip_share &&
                low / (*curve)(right.s) < dip_share) {
                try {
                    const double inside = std::clamp(s, left->s + width / 50, right.s - width / 50);
                    knots_.insert(std::next(left), sample(*left, right, inside, true));
                    return true;
                } catch (const Setback& setback) {
                    // Unless it only touches zero.
                    if (setback.kind != Setback::Kind::undecided) {
                        throw;
                    }
                }
            }
        }
        return false;
    }

    /// Where the event in a bracket is expected.
    double estimate(Place left, const Change& change) {
        const Knot& right = *std::next(left);
        if (change.turns) {
            return left->s + Arc(measure_, chord_, left->node, right.node).turning_point();
        }
        const Inertia& a = left->node.inertia;
        const Inertia& b = right.node.inertia;
        const Index j = std::min(a.index, b.index);
        if (const auto curve = change.index != 0 ? parabola(left, j) : std::nullopt) {
            return bisect(*curve, left->s, right.s);
        }
        const Index other = change.index != 0 ? j : j - 1;
        if (j >= std::ssize(a.eigenvalues) || other >= std::ssize(b.eigenvalues)) {
            return (left->s + right.s) / 2;
        }
        const double share = a.eigenvalues[j] / (a.eigenvalues[j] - b.eigenvalues[other]);
        return left->s + share * (right.s - left->s);
    }

    /// Whether the eigenvalues that cross are copies of one.
    static bool cross_together(const Inertia& a, const Inertia& b) {
        const Inertia& more = a.index < b.index ? b : a;
        const double lowest = more.eigenvalues[std::min(a.index, b.index)];
        return more.eigenvalues[more.index - 1] / lowest > 1 - equal_share;
    }

    /// Adds a knot to a bracket, or else returns its event.
    std::optional<Knot> narrow(Place left, const Change& change) {
        const Knot& right = *std::next(left);
        const Inertia& a = left->node.inertia;
        const Inertia& b = right.node.inertia;
        if (change.turns && change.crossings() == 1 && left->node.load * right.node.load > 0 &&
            !equations_.first_problem().traits().non_gradient) {
            return locate_fold(*left, right);
        }
        const double width = right.s - left->s;
        const double root = estimate(left, change);
        const bool several = !change.turns && change.crossings() > 1 &&
                             (change.exchanged > 0 || !cross_together(a, b));
        const double share = change.turns ? turning_bracket_share / bracket_share
                             : several    ? simultaneous_share
                                          : 1;
        const double goal = widening_ * std::max(share * usual_bracket(*left), narrowest_bracket);
        if (width <= goal) {
            return describe(*left, right, root, change);
        }
        // A little beyond the root, so that the farther end comes in. If that is slow, bisect.
        double s = root + (root - left->s < right.s - root ? goal : -goal) / 3;
        widths_ = {width, widths_[0], widths_[1], widths_[2]};
        if (width > widths_[3] / 2 && width < widths_[3]) {
            s = left->s + width / 2;
            widths_ = {};
        }
        try {
            knots_.insert(std::next(left), sample(*left, right, s, true));
        } catch (const Setback& setback) {
            // It is too near the singular point, unless the bracket is still wide.
            const bool near =
                setback.kind == Setback::Kind::undecided || width <= usual_bracket(*left);
            if (!near || goal > length_ / 4) {
                throw;
            }
            widening_ *= 5;
        }
        return std::nullopt;
    }

    /// Newton's method is regular at a simple fold, so one point next to it will do.
    Knot locate_fold(const Knot& left, const Knot& right) {
        std::array<std::optional<Knot>, 2> nearer;
        while (true) {
            const Knot& a = nearer[0] ? *nearer[0] : left;
            const Knot& b = nearer[1] ? *nearer[1] : right;
            const double root = a.s + Arc(measure_, chord_, a.node, b.node).turning_point();
            if (std::min(root - a.s, b.s - root) <= fold_share * length_) {
                Knot fold = describe(a, b, root, {1, 0, true});
                fold.crossing->event.index_before = left.node.inertia.index;
                fold.crossing->event.index_after = right.node.inertia.index;
                return fold;
            }
            const double aside = (root - a.s < b.s - root ? 0.1 : -0.1) * fold_share * length_;
            Knot knot = sample(a, b, root + aside, false);
            const bool is_past = knot.node.tangent.value * left.node.tangent.value < 0;
            nearer[is_past ? 1 : 0] = std::move(knot);
        }
    }

    Knot describe(const Knot& left, const Knot& right, double root, const Change& change) {
        const Arc arc(measure_, chord_, left.node, right.node);
        Node node{arc.point(root - left.s), measure_.unit(arc.tangent(root - left.s))};
        Crossing crossing =
            describe_crossing(equations_, node, left.node.inertia, right.node.inertia, change);
        return {std::move(node), root, std::move(crossing)};
    }

    Equations& equations_;
    const Arclength& measure_;
    const Extended chord_;
    const double length_;
    std::optional<Knot> before_;
    std::list<Knot> knots_;
    Index samples_ = 0;
    double widening_ = 1;  ///< Of the brackets, where points cannot be had so near an event.
    std::array<double, 4> widths_{};  ///< Of the latest brackets.
};

}  // namespace

std::list<Knot> locate_events(Equations& equations, const Arclength& measure, const Node* previous,
                              Node first, Node last) {
    return Locator(equations, measure, previous, std::move(first), std::move(last)).run();
}

}  // namespace phisd::branch
