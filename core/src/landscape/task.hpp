// One job of a landscape search, and its answer.
#pragma once

#include "landscape/exits.hpp"

namespace phisd::landscape {

struct Task {
    enum class Kind {
        inspect,  ///< Is the start itself a critical point?
        start,    ///< Search from the start.
        plan,     ///< Find a site's exits.
        descend,  ///< Steepest descent through an exit.
        probe,    ///< Search through an exit.
        roam,     ///< Search from a minimum along the random mixture of its modes numbered `exit`.
    };
    Kind kind = Kind::inspect;
    Index site = 0;
    Index exit = 0;
    Index sense = 1;  ///< 1 along the exit's direction, -1 against it.
    Index index = 0;  ///< The one sought.
};

struct Answer {
    std::optional<Index> known;  ///< The point found, if the job could recognise it;
    std::optional<Site> site;    ///< or else the point itself;
    std::string failure;         ///< or else the reason that there is none.
    bool connected = false;      ///< Whether the path joins the point to the one left.
    Status status = Status::converged;
    std::string message;
    bool halt = false;  ///< The job was interrupted, or a plugin is broken: nothing can go on.
    std::vector<Exit> exits;
    Counts counts;
};

template <class Archive>
void members(Archive& archive, Task& task) {
    archive(task.kind, task.site, task.exit, task.sense, task.index);
}

template <class Archive>
void members(Archive& archive, Answer& answer) {
    archive(answer.known, answer.site, answer.failure, answer.connected, answer.status,
            answer.message, answer.halt, answer.exits, answer.counts);
}

/// What jobs may read. It does not change during a batch.
struct Chart {
    const LandscapeOptions& options;
    Index top_index = 0;
    In start;
    std::span<const Site> sites;
    std::span<const std::vector<Exit>> exits;  ///< By site.
};

/// The answer depends on the arguments alone, and not on what `pair` did before.
Answer perform(const Task& task, const Chart& chart, Pair& pair);

}  // namespace phisd::landscape
