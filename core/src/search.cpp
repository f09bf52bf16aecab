#include <phisd/core/search.hpp>

#include "driver.hpp"
#include "index_check.hpp"
#include "secant/secant.hpp"
#include "snapshot.hpp"

#include <fmt/format.h>

namespace phisd {

namespace {

void validate(const Problem& problem, const SearchOptions& options) {
    const Traits& traits = problem.traits();
    const Index index = options.index.value_or(traits.index);
    const Index most = traits.partition.total - traits.constraints;
    if (index < 0 || index > most) {
        throw BadInput(
            fmt::format("index {} is out of range: problem {} has {} unknowns, so choose 0 to {}",
                        index, traits.name, most, most));
    }
    if (!(options.tolerance > 0) || !std::isfinite(options.tolerance)) {
        throw BadInput(
            fmt::format("the tolerance must be positive and finite, not {:g}", options.tolerance));
    }
    if (options.step_limit() < 0) {
        throw BadInput(
            fmt::format("the step limit must be 0 or more, not {}", options.step_limit()));
    }
}

void validate_vector(Problem& problem, In vector, const char* what) {
    if (std::ssize(vector) != problem.size()) {
        throw BadInput(fmt::format("{} has {} values, but problem {} has {} unknowns", what,
                                   vector.size(), problem.traits().name, problem.size()));
    }
    if (Space space(problem); space.any(!space.all_finite(vector))) {
        throw BadInput(fmt::format("{} holds a NaN or an infinity", what));
    }
}

std::unique_ptr<Driver> make_driver(Session& session) {
    if (session.options.method == Method::classic) {
        return make_classic_driver(session);
    }
    return suits_secant_driver(session) ? make_secant_driver(session)
                                        : make_adaptive_driver(session);
}

/// A search that ended otherwise may still stand on a critical point, or have passed one.
Ending check_unfinished(Session& session, Ending ending) {
    const double tolerance = session.options.tolerance;
    if (ending.spectrum || ending.status == Status::interrupted ||
        session.best_residual() > tolerance) {
        return ending;
    }
    const bool passed = session.residual() > tolerance;
    if (passed) {
        session.return_to_best();
    }
    Ending checked = judge(check_index(session), session.index, session.residual(), tolerance);
    const Spectrum& spectrum = *checked.spectrum;
    const bool flat =
        !spectrum.near() || spectrum.count(Sign::zero) + spectrum.count(Sign::unsettled) > 0;
    const bool passed_in_vain = passed && (!spectrum.near() || checked.status == Status::converged);
    if (flat && (ending.status == Status::diverged || passed_in_vain)) {
        return ending;  // Far down a fading slope, everything is flat.
    }
    if (passed && checked.status != Status::converged) {
        checked.message += "; after this point, " + ending.message;
    }
    return checked;
}

Result make_result(Session& session, Ending ending) {
    Result result = session.release(!ending.spectrum);
    result.status = ending.status;
    result.message = std::move(ending.message);
    if (ending.spectrum) {
        Spectrum& spectrum = *ending.spectrum;
        if (spectrum.near() && spectrum.complete) {
            result.index = spectrum.count(Sign::negative);
        }
        result.zero_modes = spectrum.count(Sign::declared_zero) + spectrum.count(Sign::zero) +
                            spectrum.count(Sign::unsettled);
        for (const Spectrum::Eigenvalue& each : spectrum.eigenvalues) {
            result.eigenvalues.push_back(each.value);
            result.eigenvalue_errors.push_back(each.error);
        }
        result.modes = std::move(spectrum.modes);
    }
    return result;
}

/// Runs `part`, and turns a failure into the search's ending. Bad input is thrown instead, and so
/// is a lack of memory while there is no step to lose.
template <class Part>
bool survives(const Session& session, Ending& ending, const Part& part) {
    try {
        part();
        return true;
    } catch (const Error& error) {
        const bool worth_keeping = dynamic_cast<const OutOfMemory*>(&error) != nullptr &&
                                   session.steps() > 0 &&
                                   session.problem.traits().partition.ranks == 1;
        if (error.status == Status::bad_input && !worth_keeping) {
            throw;
        }
        ending = {error.status, fmt::format("{} (step {})", error.what(), session.steps())};
        return false;
    }
}

/// What decides whether a search that has failed would fail again.
Vector decisive_options(const SearchOptions& options) {
    Vector numbers{options.tolerance,
                   options.eta,
                   options.tau,
                   options.bound.value_or(0),
                   static_cast<double>(options.sweeps),
                   static_cast<double>(options.refresh_rule())};
    for (const Stage& stage : options.stages) {
        numbers.insert(numbers.end(), {stage.eta, static_cast<double>(stage.refresh)});
    }
    return numbers;
}

/// A search that has failed cannot go back to its last step, so its snapshot holds its ending.
Snapshot last_snapshot(Session& session, const Driver& driver, const Ending& ending) {
    if (session.before_check) {
        return std::move(*session.before_check);
    }
    Snapshot snapshot = driver.snapshot();
    if (ending.status == Status::stalled || ending.status == Status::diverged) {
        put(snapshot, "ending.status", ending.status);
        snapshot.numbers["ending.message"] = {ending.message.begin(), ending.message.end()};
        snapshot.numbers["ending.options"] = decisive_options(session.options);
    }
    return snapshot;
}

std::optional<Ending> stored_ending(const Snapshot& snapshot, const SearchOptions& options) {
    const auto found = snapshot.numbers.find("ending.options");
    if (found == snapshot.numbers.end() || found->second != decisive_options(options)) {
        return std::nullopt;
    }
    const Vector& message = stored(snapshot.numbers, "ending.message");
    Index status = 0;
    take(snapshot, "ending.status", status);
    return Ending{static_cast<Status>(status), {message.begin(), message.end()}};
}

template <class Prepare>
Result run_search(Problem& problem, Metric& metric, const SearchOptions& options,
                  const Observer& observer, const std::optional<Ending>& known,
                  const Prepare& prepare) {
    validate(problem, options);
    Session session(problem, metric, options, observer);
    const std::unique_ptr<Driver> driver = make_driver(session);
    Ending ending;
    std::optional<Snapshot> snapshot;
    if (survives(session, ending, [&] { prepare(session, *driver); })) {
        const bool sound =
            survives(session, ending, [&] { ending = known ? *known : driver->run(); });
        // Other ranks may not be listening after a failure.
        if (options.keep_snapshot && (sound || problem.traits().partition.ranks == 1)) {
            Ending unsaved;
            survives(session, sound ? ending : unsaved,
                     [&] { snapshot = last_snapshot(session, *driver, ending); });
        }
        if (sound) {
            survives(session, ending, [&] { ending = check_unfinished(session, ending); });
        }
    }
    const bool failed = ending.status == Status::plugin_error || ending.status == Status::bad_input;
    Result result = make_result(session, std::move(ending));
    result.snapshot = std::move(snapshot);
    if (!result.x.empty() && !(failed && problem.traits().partition.ranks > 1)) {
        Ending failure;
        if (!survives(session, failure, [&] { result.energy = problem.energy(result.x); }) &&
            !failed) {
            result.status = failure.status;
            result.message = failure.message;
        }
    }
    return result;
}

}  // namespace

Snapshot Driver::snapshot() const {
    Snapshot snapshot;
    session_.save(snapshot);
    save(snapshot);
    return snapshot;
}

std::optional<Ending> Driver::report(double trust_radius, double lowest_eigenvalue) {
    session_.before_check.reset();
    const bool goes_on =
        session_.report(trust_radius, lowest_eigenvalue, [this] { return snapshot(); });
    if (goes_on && session_.steps() < session_.options.step_limit()) {
        if (session_.options.keep_snapshot && session_.residual() <= session_.options.tolerance) {
            session_.before_check = snapshot();
        }
        return std::nullopt;
    }
    return Ending{goes_on ? Status::max_iter : Status::interrupted,
                  fmt::format("{} after {} steps, with residual {:.2e} against {:g}",
                              goes_on ? "the step limit was reached" : "interrupted",
                              session_.steps(), session_.residual(), session_.options.tolerance)};
}

Result search(Problem& problem, Metric& metric, In start, const SearchOptions& options,
              const Observer& observer) {
    validate_vector(problem, start, "the start");
    if (options.lead) {
        validate_vector(problem, options.lead->direction, "the lead");
    }
    return run_search(problem, metric, options, observer, std::nullopt,
                      [&](Session& session, Driver& driver) {
                          session.begin(start);
                          driver.begin();
                      });
}

Result resume(Problem& problem, Metric& metric, const Snapshot& snapshot,
              const SearchOptions& options, const Observer& observer) {
    return run_search(problem, metric, options, observer, stored_ending(snapshot, options),
                      [&](Session& /*session*/, Driver& driver) { driver.load(snapshot); });
}

}  // namespace phisd
