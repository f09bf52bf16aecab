// One job of a landscape search, and its answer.
#pragma once

#include "explore/catalogue.hpp"
#include "explore/exits.hpp"

namespace phisd::landscape {

struct Task {
    enum class Kind {
        inspect,       ///< Is the start itself a critical point?
        start,         ///< Search from the start.
        plan,          ///< Find a node's exits.
        descend,       ///< Steepest descent through an exit.
        probe,         ///< Search through an exit.
        random_probe,  ///< Search from the node's random start numbered `exit`.
    };
    Kind kind = Kind::inspect;
    Index node = 0;
    Index exit = 0;
    Index sense = 1;  ///< 1 along the exit's direction, -1 against it.
    Index index = 0;  ///< The highest one sought.

    [[nodiscard]] bool is_search() const { return kind != Kind::inspect && kind != Kind::plan; }
    [[nodiscard]] bool has_origin() const { return kind >= Kind::plan; }
};

struct Answer {
    std::optional<Match> known;  ///< The point found, if the job could recognise it;
    std::optional<Node> node;    ///< or else the point itself, which may not be verified yet;
    std::string failure;         ///< or else the reason that there is none.
    bool followed = false;       ///< Whether a path was followed all the way to it,
    double peak = -infinity;     ///< and the highest energy on that, if it can rise.
    Status status = Status::converged;
    std::string message;
    bool halt = false;  ///< The job was interrupted, or a plugin is broken: nothing can go on.
    bool asymmetric = false;  ///< An image of the point is no critical point.
    Plan plan;
    Counts counts;
};

inline void members(Packer& packer, Task& task) {
    packer(task.kind, task.node, task.exit, task.sense, task.index);
}

inline void members(Packer& packer, Answer& answer) {
    pack_found(packer, answer.node);
    packer(answer.known, answer.failure, answer.followed, answer.peak, answer.status,
           answer.message, answer.halt, answer.asymmetric, answer.plan, answer.counts);
}

/// What jobs may read. The first `earlier_nodes` and their plans do not change during a batch.
struct BatchInput {
    const LandscapeOptions& options;
    const Group& group;
    Index top_index = 0;
    In start;
    const Catalogue& catalogue;
    Index earlier_nodes = 0;
    const std::vector<Plan>& plans;  ///< By node.
};

/// The answer depends on the arguments alone, and not on what `pair` did before. A probe's point is
/// left unverified, since others in its batch may have found the same.
Answer perform(const Task& task, const BatchInput& input, Pair& pair);

/// Verifies the point of such an answer.
Answer confirm(const Task& task, const Answer& unverified, const BatchInput& input, Pair& pair);

}  // namespace phisd::landscape
