// The loop over steps and branches. docs/branches.md describes it.
#include "explore/branch/endings.hpp"
#include "explore/branch/start.hpp"
#include "explore/branch/state.hpp"
#include "model/meter.hpp"

#include <fmt/format.h>

namespace phisd::branch {

namespace {

/// Two points at one value are the same within this distance.
constexpr double same_point = 1e-5;

class Follower {
public:
    Follower(const Family& family, const BranchOptions& options, const BranchObserver& observer)
        : options_(options), observer_(observer), equations_(family, options) {}

    Diagram run(In start, const Snapshot* earlier) {
        const Stopwatch watch;
        if (earlier != nullptr && has_begun_branch(*earlier)) {
            load(*earlier, equations_.first_problem().size(), state_, equations_.units);
            equations_.apply_units();
            equations_.counts = diagram_.counts;
            survive([&] { loop(); });
        } else if (Result found = search_start(start, earlier); found.status == Status::converged) {
            survive([&] {
                if (begin(found)) {
                    loop();
                }
            });
            diagram_.snapshot = std::move(found.snapshot);
        } else {
            diagram_ = {found.status, "at the start, " + found.message};
            diagram_.counts = found.counts;
            diagram_.snapshot = std::move(found.snapshot);
        }
        if (options_.keep_snapshot && !diagram_.points.empty()) {
            diagram_.snapshot = save(state_, equations_.units);
        }
        diagram_.seconds = watch.seconds();
        return std::move(diagram_);
    }

private:
    /// The state changes only once a piece of work is complete, so a run may stop within any.
    void loop() {
        while (true) {
            diagram_.counts = equations_.counts;
            const auto junction = std::ranges::find(state_.junctions, false, &Junction::searched);
            const bool switches = options_.switch_branches && junction != state_.junctions.end();
            if (!state_.head && state_.departures.empty() && !switches) {
                return conclude(diagram_, state_.dead_ends);
            }
            if (observer_ &&
                !observer_({diagram_, [&] { return save(state_, equations_.units); }})) {
                return stop(Status::interrupted, "interrupted");
            }
            if (std::ssize(diagram_.points) >= options_.max_points) {
                return stop(Status::max_iter, "the limit on points was reached");
            }
            if (state_.head) {
                step();
            } else if (!state_.departures.empty()) {
                depart();
            } else {
                search_junction(junction - state_.junctions.begin());
            }
        }
    }

    Result search_start(In start, const Snapshot* earlier) {
        const Observer observer = [&](const Progress& progress) {
            // Until a step has been made, the driver or the metric may still refuse the input.
            return !observer_ || progress.record.step == 0 ||
                   observer_({diagram_, progress.snapshot});
        };
        return find_start(equations_, start, observer, earlier);
    }

    bool begin(const Result& found) {
        equations_.counts = found.counts;
        try {
            begin_branch(first_node(equations_, found), first_step, std::nullopt);
            return true;
        } catch (const Setback& setback) {
            diagram_.status = Status::degenerate;
            diagram_.message = fmt::format(
                "no branch can be begun at {} = {:.9g}: {}; start at another value",
                equations_.family.parameter, options_.from,
                setback.reason.empty() ? "the critical point there is singular" : setback.reason);
            return false;
        }
    }

    void begin_branch(Node node, double length, std::optional<Index> event) {
        diagram_.branches.push_back({.from_event = event});
        add_point(node);
        state_.head = {std::move(node), std::nullopt, length};
    }

    void step() {
        Head& head = *state_.head;
        Step taken;
        try {
            taken = take_step(equations_, head);
        } catch (const Setback& setback) {
            using enum Setback::Kind;
            const Branch::End end = runs_off(equations_, diagram_, true) ? Branch::End::ran_off
                                    : setback.kind == outside_domain     ? Branch::End::left_domain
                                    : setback.kind == undecided          ? Branch::End::undecided
                                                                         : Branch::End::stalled;
            return end_branch(end, head.node.at.value, setback.reason);
        }
        taken.knots.pop_front();
        for (Knot& knot : taken.knots) {
            if (!passes(knot, &knot == &taken.knots.back())) {
                return;
            }
        }
        head.previous = std::exchange(head.node, std::move(taken.knots.back().node));
        head.previous->inertia.modes = {};
        head.step = taken.next_length;
        head.troubles = taken.troubles;
        if (runs_off(equations_, diagram_, false)) {
            end_branch(Branch::End::ran_off, head.node.at.value);
        }
    }

    /// Adds a knot to the diagram, if it belongs there. False if the branch ends at it.
    bool passes(Knot& knot, bool is_last) {
        const double value = knot.node.at.value;
        if (knot.crossing && !add_event(knot)) {
            end_branch(Branch::End::joined, value);
            return false;
        }
        if (!knot.crossing && (knot.stop || is_last)) {
            add_point(knot.node);
        }
        const bool is_first = diagram_.branches.size() == 1;
        if (knot.stop == options_.from && is_first &&
            are_near(equations_, equations_.measure_for(equations_.units.length), knot.node.at,
                     {diagram_.points[0].x, options_.from}, same_point)) {
            end_branch(Branch::End::closed, value);
            return false;
        }
        if (is_last && (knot.stop == options_.to || knot.stop == equations_.back())) {
            if (!knot.crossing && repeats(knot.node.at)) {
                drop_repeat();
                return false;
            }
            end_branch(knot.stop == options_.to ? Branch::End::reached : Branch::End::left_interval,
                       *knot.stop, knot.crossing ? "an event is there, so it has no index" : "");
            return false;
        }
        return true;
    }

    /// Whether an earlier branch has this point. Beside a very soft mode, directions at a branch
    /// point are too rough to have shown that.
    bool repeats(const Extended& place) {
        const Arclength measure = equations_.measure_for(equations_.length_at(place.x));
        return std::ranges::any_of(diagram_.points, [&](const BranchPoint& point) {
            return point.value == place.value && point.branch + 1 < std::ssize(diagram_.branches) &&
                   are_near(equations_, measure, place, {point.x, point.value}, same_point);
        });
    }

    /// Takes the last branch back to its last event, or drops it if it has found none.
    void drop_repeat() {
        const Index id = std::ssize(diagram_.branches) - 1;
        const BranchEvent& last = diagram_.events.back();
        if (last.branch == id) {
            diagram_.points.resize(last.after + 1);
            diagram_.branches.back().to_event = std::ssize(diagram_.events) - 1;
            return end_branch(Branch::End::joined, last.value);
        }
        std::erase_if(diagram_.points,
                      [&](const BranchPoint& point) { return point.branch == id; });
        diagram_.branches.pop_back();
        state_.head.reset();
    }

    void add_point(const Node& node) {
        BranchPoint& point = diagram_.points.emplace_back();
        point.x = node.at.x;
        point.value = node.at.value;
        point.branch = std::ssize(diagram_.branches) - 1;
        point.index = node.inertia.index;
        point.zero_modes = node.inertia.zero_modes;
        point.energy = node.energy;
        point.residual = node.residual;
        point.eigenvalues = node.eigenvalues;
        point.imaginary_parts = node.imaginary_parts;
        point.multipliers = node.multipliers;
        point.cell_volume = node.cell_volume;
    }

    /// False if the branch ends there, at a branch point from which every way on is or will be
    /// followed.
    bool add_event(Knot& knot) {
        Crossing& crossing = *knot.crossing;
        const Extended& place = knot.node.at;
        Extended backwards = crossing.tangent;
        backwards.value *= -1;
        equations_.space().scale(-1, backwards.x, backwards.x);
        const bool forks = crossing.event.kind == BranchEvent::Kind::branch;
        for (Junction& known : state_.junctions) {
            // Two in one step are two, however close.
            const bool is_recent =
                diagram_.events[known.event].after == std::ssize(diagram_.points) - 1;
            if (!forks || is_recent || !known.is_at(equations_, place)) {
                continue;
            }
            known.add_exit(equations_, place, backwards);
            if (known.searched || known.has_exit(equations_, place, crossing.tangent)) {
                diagram_.branches.back().to_event = known.event;
                return false;
            }
            known.add_exit(equations_, place, crossing.tangent);
            return true;
        }
        crossing.event.branch = std::ssize(diagram_.branches) - 1;
        crossing.event.after = std::ssize(diagram_.points) - 1;
        if (forks) {
            const Inertia& inertia = state_.head->node.inertia;
            Junction junction{.event = std::ssize(diagram_.events),
                              .length = equations_.length_at(place.x),
                              .at = place,
                              .tangent = crossing.tangent,
                              .kernel = std::move(crossing.kernel),
                              .nearby = {inertia.index, inertia.zero_modes, inertia.eigenvalues}};
            junction.add_exit(equations_, place, backwards);
            junction.add_exit(equations_, place, crossing.tangent);
            state_.junctions.push_back(std::move(junction));
        }
        diagram_.events.push_back(std::move(crossing.event));
        return true;
    }

    void end_branch(Branch::End end, double value, const std::string& reason = {}) {
        diagram_.branches.back().end = end;
        diagram_.branches.back().message = end_message(equations_, end, value, reason);
        state_.head.reset();
    }

    void search_junction(Index id) {
        Junction& junction = state_.junctions[id];
        const Arclength measure = equations_.measure_for(junction.length);
        double room = infinity;
        for (Index other = 0; const BranchEvent& event : diagram_.events) {
            if (other++ != junction.event) {
                room = std::min(room, measure.distance(junction.at, {event.x, event.value}) / 2);
            }
        }
        state_.departures = find_departures(equations_, junction, room);
        for (Departure& departure : state_.departures) {
            departure.junction = id;
        }
        const bool is_known = junction.exits.size() > 2;
        state_.dead_ends += state_.departures.empty() && !is_known ? 1 : 0;
        junction.searched = true;
        junction.kernel.clear();
    }

    void depart() {
        Departure departure = std::move(state_.departures.front());
        state_.departures.erase(state_.departures.begin());
        Junction& junction = state_.junctions[departure.junction];
        const double value = departure.node.at.value;
        if (junction.has_exit(equations_, junction.at, departure.direction) ||
            (value - equations_.back()) * (options_.to - value) <= 0) {
            return;
        }
        junction.add_exit(equations_, junction.at, departure.direction);
        const double length =
            equations_.measure_for(junction.length).distance(junction.at, departure.node.at);
        begin_branch(std::move(departure.node), length, junction.event);
    }

    void stop(Status status, const std::string& why) {
        diagram_.status = status;
        diagram_.message =
            diagram_.points.empty()
                ? why + " at the start"
                : fmt::format("{} at {} = {:.9g}, after {}", why, equations_.family.parameter,
                              diagram_.points.back().value, census(diagram_));
    }

    /// Turns a failure into the run's ending. Bad input is thrown while there is nothing to lose.
    void survive(const std::function<void()>& part) {
        try {
            part();
        } catch (const Error& error) {
            if (error.status == Status::bad_input && diagram_.points.empty()) {
                throw;
            }
            stop(error.status, error.what());
        }
    }

    const BranchOptions& options_;
    const BranchObserver& observer_;
    Equations equations_;
    State state_;
    Diagram& diagram_ = state_.diagram;
};

}  // namespace
}  // namespace phisd::branch

namespace phisd {

Diagram follow_branch(const Family& family, In start, const BranchOptions& options,
                      const BranchObserver& observer, const Snapshot* earlier) {
    branch::validate(family, options);
    return branch::Follower(family, options, observer).run(start, earlier);
}

}  // namespace phisd
