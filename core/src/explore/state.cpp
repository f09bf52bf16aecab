#include "explore/state.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

void members(Packer& packer, Link& link) {
    packer(link.edge.from, link.edge.to, link.edge.kind, link.sense);
}

void members(Packer& packer, State& state) {
    packer(state.start, state.top_index, state.index_given, state.max_energy, state.nodes,
           state.exits, state.reached, state.links, state.batch, state.earlier_nodes, state.waiting,
           state.searches, state.failures, state.start_status, state.start_message,
           state.plugin_message, state.counts, state.seconds);
}

namespace {

/// The number is the version of the layout above.
constexpr const char* snapshot_key = "landscape.1";

void archive_landscape(Archive archive, State& state) {
    archive(snapshot_key, state);
    archive_degenerate(archive, state.nodes);
}

void check_references(const State& state) {
    const Index nodes = std::ssize(state.nodes);
    const auto within = [](Index i, Index count) { require_intact(i >= 0 && i < count); };
    require_intact(std::ssize(state.exits) == nodes && std::ssize(state.reached) == nodes);
    within(state.earlier_nodes, nodes + 1);
    for (const Link& link : state.links) {
        within(link.edge.from, nodes);
        within(link.edge.to, nodes);
    }
    for (const auto* tasks : {&state.batch, &state.waiting}) {
        for (const Task& task : *tasks) {
            if (task.kind >= Task::Kind::plan) {
                within(task.node, nodes);
            }
            if (task.kind == Task::Kind::descend || task.kind == Task::Kind::probe) {
                within(task.exit, std::ssize(state.exits[task.node]));
            }
        }
    }
}

}  // namespace

Snapshot to_snapshot(State& state) {
    Snapshot saved;
    archive_landscape(Archive(&saved), state);
    return saved;
}

State from_snapshot(const Snapshot& snapshot, Index size) {
    State state;
    archive_landscape(Archive(snapshot), state);
    if (std::ssize(state.start) != size) {
        throw BadInput(fmt::format("the checkpoint has {} unknowns, but the problem has {}",
                                   state.start.size(), size));
    }
    check_references(state);
    return state;
}

}  // namespace phisd::landscape
