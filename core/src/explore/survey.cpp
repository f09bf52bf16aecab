#include <phisd/core/survey.hpp>

#include "explore/catalogue.hpp"
#include "model/meter.hpp"

#include <utility>

namespace phisd {

void members(Packer& packer, Survey::Run& run) {
    packer(run.status, run.message, run.steps, run.residual, run.end);
}

namespace landscape {

namespace {

/// Fixed, so that the table does not depend on the workers.
constexpr Index starts_per_batch = 64;

struct SurveyAnswer {
    Survey::Run run;
    std::optional<Node> node;  ///< If the job did not know the end.
    Counts counts;
};

void members(Packer& packer, SurveyAnswer& answer) {
    pack_found(packer, answer.node);
    packer(answer.run, answer.counts);
}

/// A survey under way: its runs end at places in `nodes`.
struct SurveyState {
    Vector starts_digest;
    Catalogue catalogue;
    Survey survey;
};

void members(Packer& packer, SurveyState& state) {
    Survey& survey = state.survey;
    packer(state.starts_digest, state.catalogue.nodes, survey.runs, survey.counts, survey.seconds);
}

/// The number is the version of the layout above.
constexpr const char* survey_key = "survey.1";

void archive_survey(Archive archive, SurveyState& state) {
    archive(survey_key, state);
    archive_degenerate(archive, state.catalogue.nodes);
    archive_imaginary_parts(archive, state.catalogue.nodes);
    state.catalogue.index_new_nodes();
}

/// Enough to notice that the starts have been changed.
Vector digest(ConstBlock starts) {
    double sum = 0;
    double weight = 0;
    for (const double value : starts.flat()) {
        sum += std::sin(++weight) * value;
    }
    return {static_cast<double>(starts.rows), static_cast<double>(starts.cols), sum};
}

SurveyState begin_survey(ConstBlock starts, const Snapshot* earlier) {
    if (earlier == nullptr) {
        return {digest(starts)};
    }
    SurveyState state;
    archive_survey(Archive(*earlier), state);
    if (state.starts_digest != digest(starts)) {
        throw BadInput("the starts are not those of the checkpoint; start the run afresh");
    }
    for (const Survey::Run& run : state.survey.runs) {
        require_intact(!run.end || (*run.end >= 0 && *run.end < state.catalogue.size()));
    }
    return state;
}

SurveyAnswer search_from(Pair& pair, In start, const Searcher& searcher, const Catalogue& catalogue,
                         const SearchOptions& options) {
    Result result;
    try {
        result = searcher(pair, start);
    } catch (const BadInput& error) {
        result.status = Status::bad_input;
        result.message = error.what();
        result.residual = NAN;
    }
    SurveyAnswer answer;
    answer.run = {result.status, result.message, result.steps, result.residual};
    answer.node = make_node(*pair.problem, result, options.tolerance);
    const Meter meter(*pair.problem, {pair.metric.get()});
    if (const auto match =
            answer.node ? catalogue.find({pair, {}, options}, *answer.node) : std::nullopt) {
        answer.run.end = match->node;
        answer.node.reset();
    }
    answer.counts = add_counts(result.counts, meter.counts());
    return answer;
}

/// Counts the runs at each node, and makes the nodes the survey's ends.
void rank_ends(std::vector<Node> nodes, Survey& survey) {
    std::vector<Survey::End> ends(nodes.size());
    for (const Survey::Run& run : survey.runs) {
        if (run.end && ends[*run.end].count++ == 0) {
            ends[*run.end].point = std::move(nodes[*run.end].point);
            ends[*run.end].status = run.status;
        }
    }
    const auto count = [&](Index i) { return ends[i].count; };
    std::vector<Index> place(ends.size());
    for (const Index i : argsort(std::ssize(ends), std::greater(), count)) {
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
                  const SearchOptions& options, Catalogue& catalogue, Survey& survey) {
    const Index done = std::ssize(survey.runs);
    const Index earlier_nodes = catalogue.size();
    const auto job = [&](Index i, Pair& pair) {
        SurveyAnswer answer = search_from(pair, starts.col(done + i), searcher, catalogue, options);
        return pack(answer);
    };
    for (Vector& packed : queue.map(std::min(starts_per_batch, starts.cols - done), job)) {
        auto [run, node, counts] = unpack<SurveyAnswer>(std::exchange(packed, {}));
        if (run.status == Status::interrupted) {
            return false;
        }
        if (node) {
            Pair& pair = queue.local();
            const Meter meter(*pair.problem, {pair.metric.get()});
            const auto twin = catalogue.find({pair, {}, options}, *node, earlier_nodes);
            run.end = twin ? twin->node : catalogue.add(std::move(*node));
            counts = add_counts(counts, meter.counts());
        }
        survey.counts = add_counts(survey.counts, counts);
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
    landscape::SurveyState state = landscape::begin_survey(starts, earlier);
    Survey& survey = state.survey;
    const double earlier_seconds = survey.seconds;
    const auto snapshot = [&] {
        Snapshot saved;
        landscape::archive_survey(Archive(&saved), state);
        return saved;
    };
    for (bool going = true; going && std::ssize(survey.runs) < starts.cols;) {
        const SurveyProgress progress{std::ssize(survey.runs), state.catalogue.size(), snapshot};
        going = !queue.any(observer && !observer(progress)) &&
                landscape::survey_batch(queue, starts, searcher, options, state.catalogue, survey);
        survey.seconds = earlier_seconds + watch.seconds();
    }
    const auto refused = [](const Survey::Run& run) { return run.status == Status::bad_input; };
    if (!survey.runs.empty() && std::ranges::all_of(survey.runs, refused)) {
        throw BadInput(survey.runs.front().message);
    }
    if (options.keep_snapshot) {
        survey.snapshot = snapshot();
    }
    landscape::rank_ends(std::move(state.catalogue.nodes), survey);
    return std::move(survey);
}

}  // namespace phisd
