// What the commands that search have in common: settings, plugins, the start and checkpoints.
//
//     Run run(arguments, Run::Threads::across_searches);
//     auto queue = run.make_queue();
//     ... run.resumed() or run.start(problem); in the observer, run.checkpoint(snapshot) ...
//     return finish(run, status, json, summary, snapshot, add_files);     from run/finish.hpp
#pragma once

#include <phisd/core/options.hpp>
#include <phisd/core/work_queue.hpp>
#include <phisd/loader/plugin.hpp>

#include <atomic>

#include "cli/arguments.hpp"
#include "run/store.hpp"

namespace phisd::host {

/// A search's options, with the metrics that its stages borrow. It must not outlive its problem.
struct Plan {
    SearchOptions options;
    std::vector<std::unique_ptr<Metric>> stage_metrics;
};

class Run {
public:
    /// What --threads, and the ranks of a launcher, are spent on.
    enum class Threads { within_search, across_searches };

    /// Takes the settings from --resume where there are any, checks them, loads the plugins, claims
    /// --out and catches interrupts. If an exception ends the run before its first checkpoint,
    /// --out is left as it was.
    Run(const Arguments& given, Threads use);

    /// Read a command's own options here, since this has the checkpoint's too. Paths are absolute.
    [[nodiscard]] const Arguments& arguments() const { return arguments_; }
    [[nodiscard]] Index threads() const { return threads_; }
    /// Without the stages, which `plan` adds.
    [[nodiscard]] const SearchOptions& options() const { return options_; }
    /// The plugin under the key "problem", "precond" or "stage.N.precond".
    [[nodiscard]] const loader::Plugin& plugin(const std::string& key) const {
        return plugins_.at(key);
    }

    // Any thread may call these two. Unknowns that cannot fit the memory are refused.
    [[nodiscard]] Pair make_pair() const;
    [[nodiscard]] Plan plan(Problem& problem) const;

    /// The workers for many searches: this process's threads, on every rank.
    [[nodiscard]] std::unique_ptr<WorkQueue> make_queue() const;

    /// From --x0, or else the problem's own.
    [[nodiscard]] Vector start(Problem& problem) const;

    /// The snapshot to go on from, which the caller may clear once it is used. Empty for a new run,
    /// or one that was stopped before it had any.
    [[nodiscard]] std::optional<Snapshot>& resumed() { return resumed_; }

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

private:
    void load_plugins();
    [[nodiscard]] Share find_share() const;
    void claim_folder();
    [[nodiscard]] loader::Environment environment(Index threads) const;
    [[nodiscard]] std::unique_ptr<Metric> make_metric(const std::string& key,
                                                      Problem& problem) const;

    Arguments arguments_;
    Threads use_;
    bool spread_;  ///< Whether several ranks share one state.
    Index threads_ = 1;
    SearchOptions options_;
    std::map<std::string, loader::Plugin> plugins_;
    bool problem_reads_start_ = false;
    mutable std::atomic<Index> problem_index_{-1};  ///< Known once a pair has been made.
    std::optional<Snapshot> resumed_;
    std::optional<Store> store_;
};

}  // namespace phisd::host
