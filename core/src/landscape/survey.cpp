#include <phisd/core/survey.hpp>

#include "landscape/site.hpp"
#include "stopwatch.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace phisd {

template <class Archive>
void members(Archive& archive, Survey::Run& run) {
    archive(run.status, run.message, run.steps, run.residual, run.end);
}

namespace landscape {

namespace {

/// Fixed, so that the table does not depend on the workers.
constexpr Index starts_per_batch = 64;

struct Arrival {
    Survey::Run run;
    std::optional<Site> site;  ///< If the job did not know the end.
    Counts counts;
};

template <class Archive>
void members(Archive& archive, Arrival& arrival) {
    archive(arrival.run, arrival.site, arrival.counts);
}

/// A survey under way: its runs end at places in `sites`.
struct Ledger {
    Vector starts_digest;
    std::vector<Site> sites;
    Survey survey;
};

template <class Archive>
void members(Archive& archive, Ledger& ledger) {
    Survey& survey = ledger.survey;
    archive(ledger.starts_digest, ledger.sites, survey.runs, survey.counts, survey.seconds);
}

/// The number is the version of the layout above.
constexpr const char* survey_key = "survey.1";

/// Enough to notice that the starts have been changed.
Vector digest(ConstBlock starts) {
    double sum = 0;
    double weight = 0;
    for (const double value : starts.flat()) {
        sum += std::sin(++weight) * value;
    }
    return {static_cast<double>(starts.rows), static_cast<double>(starts.cols), sum};
}

Ledger open_ledger(ConstBlock starts, const Snapshot* earlier) {
    if (earlier == nullptr) {
        return {digest(starts)};
    }
    auto ledger = unpack_snapshot<Ledger>(*earlier, survey_key);
    if (ledger.starts_digest != digest(starts)) {
        throw BadInput("the starts are not those of the checkpoint; start the run afresh");
    }
    for (const Survey::Run& run : ledger.survey.runs) {
        Unpacker::require(!run.end || (*run.end >= 0 && *run.end < std::ssize(ledger.sites)));
    }
    return ledger;
}

Arrival arrive(Pair& pair, In start, const Searcher& searcher, std::span<const Site> sites,
               const SearchOptions& options) {
    Result result;
    try {
        result = searcher(pair, start);
    } catch (const BadInput& error) {
        result.status = Status::bad_input;
        result.message = error.what();
        result.residual = NAN;
    }
    Arrival arrival;
    arrival.run = {result.status, result.message, result.steps, result.residual};
    arrival.site = make_site(*pair.problem, result, options.tolerance);
    arrival.counts = result.counts;
    if (arrival.site) {
        arrival.run.end = find_site(pair, *arrival.site, sites, options);
    }
    if (arrival.run.end) {
        arrival.site.reset();
    }
    return arrival;
}

/// Counts the runs at each site, and makes the sites the survey's ends.
void rank_ends(std::vector<Site> sites, Survey& survey) {
    std::vector<Survey::End> ends(sites.size());
    for (const Survey::Run& run : survey.runs) {
        if (run.end && ends[*run.end].count++ == 0) {
            ends[*run.end].point = std::move(sites[*run.end].point);
            ends[*run.end].status = run.status;
        }
    }
    std::vector<Index> order(ends.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater{}, [&](Index i) { return ends[i].count; });
    std::vector<Index> place(ends.size());
    for (const Index i : order) {
        place[i] = std::ssize(survey.ends);
        survey.ends.push_back(std::move(ends[i]));
    }
    for (Survey::Run& run : survey.runs) {
        if (run.end) {
            run.end = place[*run.end];
        }
    }
}

/// Adds the next batch of runs. False if one was interrupted.
bool survey_batch(WorkQueue& queue, ConstBlock starts, const Searcher& searcher,
                  const SearchOptions& options, std::vector<Site>& sites, Survey& survey) {
    const Index done = std::ssize(survey.runs);
    const Index charted = std::ssize(sites);
    const auto job = [&](Index i, Pair& pair) {
        Arrival arrival = arrive(pair, starts.col(done + i), searcher, sites, options);
        return pack(arrival);
    };
    for (Vector& packed : queue.map(std::min(starts_per_batch, starts.cols - done), job)) {
        auto [run, site, counts] = unpack<Arrival>(std::exchange(packed, {}));
        if (run.status == Status::interrupted) {
            return false;
        }
        if (site) {
            const auto recent = std::span(sites).subspan(charted);
            const auto twin = find_site(queue.local(), *site, recent, options);
            run.end = charted + twin.value_or(std::ssize(recent));
            if (!twin) {
                sites.push_back(std::move(*site));
            }
        }
        accumulate(survey.counts, counts);
        survey.runs.push_back(std::move(run));
    }
    return true;
}

}  // namespace

}  // namespace landscape

Survey survey_starts(WorkQueue& queue, ConstBlock starts, const Searcher& searcher,
                     const SearchOptions& options, const SurveyObserver& observer,
                     const Snapshot* earlier) {
    const Stopwatch watch;
    landscape::Ledger ledger = landscape::open_ledger(starts, earlier);
    Survey& survey = ledger.survey;
    const double earlier_seconds = survey.seconds;
    const auto snapshot = [&] { return landscape::pack_snapshot(ledger, landscape::survey_key); };
    for (bool going = true; going && std::ssize(survey.runs) < starts.cols;) {
        const SurveyProgress progress{std::ssize(survey.runs), std::ssize(ledger.sites), snapshot};
        going = !queue.any(observer && !observer(progress)) &&
                landscape::survey_batch(queue, starts, searcher, options, ledger.sites, survey);
        survey.seconds = earlier_seconds + watch.seconds();
    }
    const auto refused = [](const Survey::Run& run) { return run.status == Status::bad_input; };
    if (!survey.runs.empty() && std::ranges::all_of(survey.runs, refused)) {
        throw BadInput(survey.runs.front().message);
    }
    if (options.keep_snapshot) {
        survey.snapshot = snapshot();
    }
    landscape::rank_ends(std::move(ledger.sites), survey);
    return std::move(survey);
}

}  // namespace phisd
