// One job of a landscape search, and its answer.
#pragma once

#include "explore/exits.hpp"

namespace phisd::landscape {

struct Task {
    enum class Kind {
        inspect,       ///< Is the start itself a critical point?
        start,         ///< Search from the start.
        plan,          ///< Find a node's exits.
        descend,       ///< Steepest descent through an exit.
        probe,         ///< Search through an exit.
        random_probe,  ///< Search from a minimum along the random mixture of its modes numbered
                       ///< `exit`.
    };
    Kind kind = Kind::inspect;
    Index node = 0;
    Index exit = 0;
    Index sense = 1;  ///< 1 along the exit's direction, -1 against it.
    Index index = 0;  ///< The one sought.
};

struct Answer {
    std::optional<Index> known;  ///< The point found, if the job could recognise it;
    std::optional<Node> node;    ///< or else the point itself;
    std::string failure;         ///< or else the reason that there is none.
    bool connected = false;      ///< Whether the path joins the point to the one left.
    Status status = Status::converged;
    std::string message;
    bool halt = false;  ///< The job was interrupted, or a plugin is broken: nothing can go on.
    std::vector<Exit> exits;
    Counts counts;
};

inline void members(Packer& packer, Task& task) {
    packer(task.kind, task.node, task.exit, task.sense, task.index);
}

inline void members(Packer& packer, Answer& answer) {
    pack_found(packer, answer.node);
    packer(answer.known, answer.failure, answer.connected, answer.status, answer.message,
           answer.halt, answer.exits, answer.counts);
}

/// What jobs may read. It does not change during a batch.
struct BatchInput {
    const LandscapeOptions& options;
    Index top_index = 0;
    In start;
    std::span<const Node> nodes;
    std::span<const std::vector<Exit>> exits;  ///< By node.
};

/// The answer depends on the arguments alone, and not on what `pair` did before.
Answer perform(const Task& task, const BatchInput& input, Pair& pair);

}  // namespace phisd::landscape
