// What the commands that search have in common: settings, plugins, the start and checkpoints.
// A front end makes a run of some kind, hands it to that kind's function, and shows the outcome:
//
//     Run run(search_kind(), request, front_end);
//     const SearchOutcome outcome = run_search(run);
#pragma once

#include <phisd/core/options.hpp>
#include <phisd/core/work_queue.hpp>
#include <phisd/loader/search_path.hpp>

#include <atomic>
#include <mutex>

#include "app/front_end.hpp"
#include "app/options.hpp"
#include "app/request.hpp"
#include "app/store.hpp"

namespace phisd::host {

inline constexpr Index most_threads = 1024;

/// A search's options, with the metrics that its stages borrow. It must not outlive its problem.
struct Plan {
    SearchOptions options;
    std::vector<std::unique_ptr<Metric>> stage_metrics;
};

struct RunKind {
    /// What --threads, and the ranks of a launcher, are spent on.
    enum class Threads { within_search, across_searches };

    std::string command;
    Threads threads;
    Options options;
    /// Throws BadInput for arguments that other kinds take and this one cannot.
    void (*check)(const Arguments&) = nullptr;
    /// If not, it has no method, and no index or tolerance unless they are given.
    bool searches = true;
    /// If not, an index that is left out stays so, and does not become the problem's.
    bool defaults_index = true;
};

class Run {
public:
    /// Takes the settings from --resume where there are any, checks them, loads the plugins and
    /// claims --out. If an exception ends the run before its first checkpoint, --out is left as it
    /// was. `front_end` is borrowed.
    Run(RunKind kind, Request request, FrontEnd& front_end);

    [[nodiscard]] const RunKind& kind() const { return kind_; }
    [[nodiscard]] FrontEnd& front_end() const { return front_end_; }
    /// The front end's, for functions that need no more of the run.
    [[nodiscard]] const Notice& notice() const { return notice_; }
    /// Read a command's own options here, since this has the checkpoint's too. Paths are absolute.
    [[nodiscard]] const Arguments& arguments() const { return arguments_; }
    [[nodiscard]] Index threads() const { return threads_; }
    /// Without the stages, which `plan` adds.
    [[nodiscard]] const SearchOptions& options() const { return options_; }
    /// The plugin under the key "problem", "precond" or "stage.N.precond". Null where the request
    /// brought its own problem or metric.
    [[nodiscard]] const loader::Plugin* plugin(const std::string& key) const;

    /// The workers: within a search one pair, and across searches this process's threads on every
    /// rank. They are made on the first call. Unknowns that cannot fit the memory are refused.
    [[nodiscard]] WorkQueue& queue();
    [[nodiscard]] Problem& problem() { return *queue().local().problem; }
    [[nodiscard]] Metric& metric() { return *queue().local().metric; }

    /// A further pair, whose plugin has these parameters in place of the run's.
    [[nodiscard]] Pair make_pair(const loader::Settings& changes = {}) const;
    /// Its two halves. Problems that one thread uses in turn may share the pool of an earlier one.
    [[nodiscard]] std::unique_ptr<Problem> make_problem(const loader::Settings& changes,
                                                        const Problem* earlier = nullptr) const;
    [[nodiscard]] std::unique_ptr<Metric> make_metric(Problem& problem) const;
    /// Empty, unless the request brought functions that take a parameter.
    [[nodiscard]] const std::optional<ParameterOfFunctions>& parameter_of_functions() const {
        return request_.parameter;
    }

    /// Any thread may call this.
    [[nodiscard]] Plan plan(Problem& problem) const;

    /// The request's, or else the problem's own.
    [[nodiscard]] Vector start();

    /// The snapshot to go on from. Null for a new run, or one that was stopped before it had any.
    [[nodiscard]] const Snapshot* resumed() const {
        return stored_ ? &*stored_ : request_.snapshot;
    }

    /// Whether there is --out.
    [[nodiscard]] bool keeps_files() const {
        return arguments_.has("out") || arguments_.has("resume");
    }
    /// Null without --out, and on every rank but the leader.
    [[nodiscard]] OutputFolder* folder() { return store_ ? &store_->folder() : nullptr; }

    /// Saves a snapshot if there is --out and --checkpoint-every has passed. After a failure, which
    /// is shown, the run goes on.
    void checkpoint(const std::function<Snapshot()>& snapshot);
    /// Saves it now, if there is --out. Throws BadInput on failure.
    void save(const Snapshot& snapshot);

    /// Runs `write`, which may `save` the snapshot and write the other blocks of states. If those
    /// are spread over ranks, all must call, and the leader alone runs it.
    void with_states(const Snapshot* snapshot, std::vector<ConstBlock> blocks,
                     const std::function<void()>& write) const;

    /// Records that the run seeks this index, where the command chose it. Not while others call.
    void settle_index(Index index) { arguments_.values["index"] = {std::to_string(index)}; }

    /// The arguments that define the run, with the defaults that it used.
    [[nodiscard]] Arguments settings() const;
    /// What the problem took in place of its declared defaults.
    [[nodiscard]] loader::Settings problem_defaults() const;

private:
    [[nodiscard]] bool is_one_search() const {
        return kind_.threads == RunKind::Threads::within_search;
    }
    [[nodiscard]] Index threads_in_search() const { return is_one_search() ? threads_ : 1; }
    void load_plugins();
    [[nodiscard]] Share find_share() const;
    void claim_folder();
    [[nodiscard]] loader::Environment environment(Index threads) const;
    [[nodiscard]] std::unique_ptr<Metric> make_metric(const std::string& key,
                                                      Problem& problem) const;

    const RunKind kind_;
    Request request_;
    FrontEnd& front_end_;
    const Notice notice_ = [this](const std::string& text) { front_end_.notice(text); };
    Arguments& arguments_ = request_.arguments;
    bool spread_;  ///< Whether several ranks share one state.
    Index threads_ = 1;
    SearchOptions options_;
    std::map<std::string, loader::Plugin> plugins_;
    bool problem_reads_start_ = false;
    mutable std::atomic<Index> problem_index_{-1};  ///< Known once a pair has been made.
    mutable std::mutex defaults_mutex_;
    mutable loader::Settings problem_defaults_;
    std::optional<Snapshot> stored_;  ///< From the folder of --resume.
    std::optional<Store> store_;
    std::unique_ptr<WorkQueue> queue_;
};

}  // namespace phisd::host
