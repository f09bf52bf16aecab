#include "landscape/state.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

template <class Archive>
void members(Archive& archive, Link& link) {
    archive(link.edge.from, link.edge.to, link.edge.kind, link.sense);
}

template <class Archive>
void members(Archive& archive, Tally& tally) {
    archive(tally.reason, tally.count);
}

template <class Archive>
void members(Archive& archive, State& state) {
    archive(state.start, state.top_index, state.index_given, state.max_energy, state.sites,
            state.exits, state.reached, state.links, state.batch, state.charted, state.waiting,
            state.searches, state.failures, state.start_status, state.start_message,
            state.plugin_message, state.counts, state.seconds);
}

namespace {

/// The number is the version of the layout above.
constexpr const char* snapshot_key = "landscape.1";

void check_references(const State& state) {
    const Index sites = std::ssize(state.sites);
    const auto within = [](Index i, Index count) { Unpacker::require(i >= 0 && i < count); };
    Unpacker::require(std::ssize(state.exits) == sites && std::ssize(state.reached) == sites);
    within(state.charted, sites + 1);
    for (const Link& link : state.links) {
        within(link.edge.from, sites);
        within(link.edge.to, sites);
    }
    for (const auto* tasks : {&state.batch, &state.waiting}) {
        for (const Task& task : *tasks) {
            if (task.kind >= Task::Kind::plan) {
                within(task.site, sites);
            }
            if (task.kind == Task::Kind::descend || task.kind == Task::Kind::probe) {
                within(task.exit, std::ssize(state.exits[task.site]));
            }
        }
    }
}

}  // namespace

Snapshot to_snapshot(State& state) { return pack_snapshot(state, snapshot_key); }

State from_snapshot(const Snapshot& snapshot, Index size) {
    auto state = unpack_snapshot<State>(snapshot, snapshot_key);
    if (std::ssize(state.start) != size) {
        throw BadInput(fmt::format("the checkpoint has {} unknowns, but the problem has {}",
                                   state.start.size(), size));
    }
    check_references(state);
    return state;
}

}  // namespace phisd::landscape
