#include <phisd/core/survey.hpp>

#include "landscape/site.hpp"
#include "stopwatch.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace phisd {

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
    Survey::Run& run = arrival.run;
    archive(run.status, run.message, run.steps, run.residual, run.end, arrival.site,
            arrival.counts);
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
                     const SearchOptions& options, const SurveyObserver& observer) {
    const Stopwatch watch;
    Survey survey;
    std::vector<landscape::Site> sites;
    while (std::ssize(survey.runs) < starts.cols) {
        if (queue.any(observer && !observer(std::ssize(survey.runs), std::ssize(sites))) ||
            !landscape::survey_batch(queue, starts, searcher, options, sites, survey)) {
            break;
        }
    }
    const auto refused = [](const Survey::Run& run) { return run.status == Status::bad_input; };
    if (!survey.runs.empty() && std::ranges::all_of(survey.runs, refused)) {
        throw BadInput(survey.runs.front().message);
    }
    landscape::rank_ends(std::move(sites), survey);
    survey.seconds = watch.seconds();
    return survey;
}

}  // namespace phisd
