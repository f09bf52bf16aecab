#include "explore/branch/endings.hpp"

#include "model/counted.hpp"

#include <fmt/format.h>

namespace phisd {

std::string_view to_string(BranchEvent::Kind kind) {
    constexpr std::array names{"fold", "branch", "hopf"};
    return names.at(static_cast<std::size_t>(kind));
}

std::string_view to_string(Branch::End end) {
    constexpr std::array names{"unfinished", "reached",     "left_interval", "closed", "joined",
                               "ran_off",    "left_domain", "undecided",     "stalled"};
    return names.at(static_cast<std::size_t>(end));
}

namespace branch {

namespace {

/// A state has run off when it is this many times its first size or length, and its last 30%
/// took the parameter this share of the way to the next value that is wanted. At the fair growth
/// the lesser share is asked, and at the endless one nothing.
constexpr double fair_growth = 10;
constexpr double large_growth = 1e3;
constexpr double settled_share = 1e-3;
constexpr double fully_settled_share = 1e-5;
constexpr double endless_growth = 1e12;

/// Where the limit is an end of the interval, the state has run off when the parameter is near that
/// end, and the last approach by this factor added this share of what the one before it did. Near
/// is within a share of the parameter's scale. Zero is the usual such limit, and has no scale:
/// there it is a share of the interval, and a larger one if the branch has stalled, or is large and
/// has turned back. A late second fold is then missed, to spare steps that are costly.
constexpr double near_zero_share = 1e-5;
constexpr double fairly_near_zero_share = 1e-2;
constexpr Index most_unknowns_followed_closely = 1000;
constexpr double near_end_share = 1e-6;
constexpr double approach = 5;
constexpr double sustained_share = 0.7;

/// The parameter and the state's largest entry, back from a branch's end while that entry falls,
/// as far as the last fold.
struct Tail {
    Vector values;
    Vector sizes;

    /// By interpolation, y where the rising x has that value; NaN if it does not get so far.
    static double at(const Vector& x, const Vector& y, double target) {
        for (std::size_t i = 1; i < x.size(); ++i) {
            if (x[i] >= target) {
                return y[i - 1] + (y[i] - y[i - 1]) * (target - x[i - 1]) / (x[i] - x[i - 1]);
            }
        }
        return not_known;
    }

    /// How far the parameter has moved since the state was this share of its size.
    [[nodiscard]] double moved_since(double share) const {
        Vector shortfalls;
        for (const double size : sizes) {
            shortfalls.push_back(sizes[0] - size);
        }
        return std::abs(values[0] - at(shortfalls, values, (1 - share) * sizes[0]));
    }

    /// The state's size when the parameter was that many times as far from a limit.
    [[nodiscard]] double size_at(double limit, double times) const {
        Vector logarithms;
        for (const double value : values) {
            logarithms.push_back(std::log(std::abs(value - limit)));
        }
        return at(logarithms, sizes, logarithms[0] + std::log(times));
    }
};

Tail growing_tail(Space& space, const Diagram& diagram) {
    constexpr std::size_t most_points = 200;
    Tail tail;
    const Index branch = diagram.points.back().branch;
    for (auto point = diagram.points.rbegin(); point != diagram.points.rend(); ++point) {
        const double size = space.max_norm(point->x);
        const Vector& values = tail.values;
        const bool folds =
            values.size() > 1 && (values[1] - values[0]) * (point->value - values.back()) < 0;
        if (point->branch != branch || folds || tail.sizes.size() == most_points ||
            (!tail.sizes.empty() && size >= tail.sizes.back())) {
            break;
        }
        tail.values.push_back(point->value);
        tail.sizes.push_back(size);
    }
    return tail;
}

}  // namespace

bool runs_off(Equations& equations, const Diagram& diagram, bool has_stalled) {
    const BranchOptions& options = equations.options;
    const std::vector<BranchPoint>& points = diagram.points;
    if (points.size() < 3) {
        return false;
    }
    const double value = points.back().value;
    const double heading = value - points[points.size() - 2].value;
    double next = heading * (options.to - options.from) > 0 ? options.to : equations.back();
    for (const double wanted : options.at) {
        next = (wanted - value) * (next - wanted) > 0 ? wanted : next;
    }
    const double remaining = std::abs(next - value);
    Space& space = equations.space();
    const double growth = space.max_norm(points.back().x) /
                          std::max(equations.units.length, space.max_norm(equations.units.origin));
    const bool looks_closely =
        next == options.to || space.total() <= most_unknowns_followed_closely;
    const double zero_share =
        looks_closely && !has_stalled ? near_zero_share : fairly_near_zero_share;
    const bool is_near = remaining <= (next == 0 ? zero_share * equations.interval()
                                                 : near_end_share * equations.scale_at(next));
    const bool has_grown = growth >= (has_stalled ? 1 : fair_growth);
    if (!is_near && !has_grown) {
        return false;
    }
    const Tail tail = growing_tail(space, diagram);
    if (is_near && tail.values.size() > 2 &&
        std::abs(tail.values[2] - next) < approach * approach * approach * remaining) {
        const double before = tail.size_at(next, approach);
        if (tail.sizes[0] - before >=
            sustained_share * (before - tail.size_at(next, approach * approach))) {
            return true;
        }
    }
    const double moved = tail.moved_since(0.7);
    const bool slows = 2 * moved <= tail.moved_since(0.7 * 0.7);
    const double share =
        growth >= large_growth || has_stalled ? settled_share : fully_settled_share;
    return growth >= endless_growth || (has_grown && slows && moved <= share * remaining);
}

std::string end_message(const Equations& equations, Branch::End end, double value,
                        const std::string& reason) {
    const std::string& name = equations.family.parameter;
    const std::string place = fmt::format("{} = {:.9g}", name, value);
    const std::string because = reason.empty() ? "" : ": " + reason;
    switch (end) {
        case Branch::End::reached:
            return fmt::format("reaches {}{}", place, because);
        case Branch::End::left_interval:
            return fmt::format("leaves the interval at {}{}", place, because);
        case Branch::End::closed:
            return "closes on itself at " + place;
        case Branch::End::joined:
            return "joins a known branch at " + place;
        case Branch::End::ran_off:
            return fmt::format("appears to run off to infinity, and was followed to {}", place);
        case Branch::End::left_domain:
            return fmt::format("leaves the problem's domain at {}{}", place, because);
        case Branch::End::undecided:
            return fmt::format("cannot be verified beyond {}{}", place, because);
        case Branch::End::stalled:
            return fmt::format("cannot be followed beyond {}{}", place,
                               !reason.empty()         ? because
                               : equations.units.noisy ? ": the gradient is too noisy there"
                                                       : ": it is not smooth there");
        case Branch::End::unfinished:
            break;
    }
    return "has been followed to " + place;
}

std::string census(const Diagram& diagram) {
    const auto count = [&](BranchEvent::Kind kind) {
        return std::ranges::count(diagram.events, kind, &BranchEvent::kind);
    };
    const Index hopf_points = count(BranchEvent::Kind::hopf);
    return fmt::format(
        "{}, {}{} {}{}", counted(std::ssize(diagram.points), "point", "points"),
        counted(count(BranchEvent::Kind::fold), "fold", "folds"), hopf_points > 0 ? "," : " and",
        counted(count(BranchEvent::Kind::branch), "branch point", "branch points"),
        hopf_points > 0 ? " and " + counted(hopf_points, "Hopf point", "Hopf points") : "");
}

void conclude(Diagram& diagram, Index dead_ends) {
    using enum Branch::End;
    const std::vector<Branch>& branches = diagram.branches;
    const auto failed = std::ranges::find_if(branches, [](const Branch& branch) {
        return branch.end == left_domain || branch.end == undecided || branch.end == stalled;
    });
    diagram.status = failed == branches.end()   ? Status::converged
                     : failed->end == undecided ? Status::degenerate
                                                : Status::stalled;
    const auto told = failed != branches.end() ? failed : branches.begin();
    const bool turns = told->end == left_interval && told == branches.begin();
    diagram.message = branches.size() == 1
                          ? fmt::format("the branch {}{}; {}", turns ? "turns back, and " : "",
                                        told->message, census(diagram))
                          : fmt::format("{} branches, with {}; branch {} {}", branches.size(),
                                        census(diagram), told - branches.begin(), told->message);
    if (dead_ends > 0) {
        diagram.message += fmt::format("; no other branch was found at {}",
                                       counted(dead_ends, "branch point", "branch points"));
    }
}

}  // namespace branch
}  // namespace phisd
