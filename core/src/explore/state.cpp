#include "explore/state.hpp"

#include "explore/first_layout.hpp"
#include "explore/flooding.hpp"

#include <fmt/format.h>

namespace phisd::landscape {

std::vector<Index> State::kept() const {
    std::vector<Index> numbers;
    for (Index i = 0; i < catalogue.size(); ++i) {
        if (is_kept(i)) {
            numbers.push_back(i);
        }
    }
    return numbers;
}

std::vector<Index> State::connected() const {
    std::vector<Index> numbers = kept();
    if (numbers.empty()) {
        return numbers;
    }
    std::vector<Edge> edges;
    for (const Link& link : links) {
        edges.push_back({link.from.node, link.to.node});
    }
    const auto parts = components(catalogue.size(), edges);
    return *std::ranges::find_if(
        parts, [&](const auto& part) { return std::ranges::binary_search(part, numbers.front()); });
}

void members(Packer& packer, Link& link) { packer(link.from, link.to, link.kind, link.sense); }

void members(Packer& packer, Visit& visit) {
    packer(visit.left_out, visit.level, visit.found_at, visit.found_at_random, visit.arrivals,
           visit.pending, visit.pending_descents, visit.random_searches, visit.leads_down);
}

void members(Packer& packer, Waiting& waiting) {
    packer(waiting.task, waiting.urgent, waiting.level, waiting.serial);
}

void members(Packer& packer, State& state) {
    packer(state.start, state.top_index, state.index_given, state.max_energy, state.symmetric,
           state.group_order, state.asymmetry, state.catalogue.nodes);
    for (Node& node : state.catalogue.nodes) {
        later_members(packer, node);
    }
    packer(state.plans, state.visits, state.links, state.batch, state.earlier_nodes, state.waiting,
           state.planned, state.searches, state.random_searches, state.random_searches_at_find,
           state.coercive, state.failures, state.start_status, state.start_message,
           state.plugin_message, state.counts, state.seconds);
}

namespace {

/// The number is the version of the layout above.
constexpr const char* snapshot_key = "landscape.2";

void archive_state(Archive archive, State& state) {
    constexpr const char* inherited_key = "nodes.inherited";
    archive(snapshot_key, state);
    if (archive.has(inherited_key)) {
        archive(inherited_key, state.inherited);
    }
    archive_imaginary_parts(archive, state.catalogue.nodes);
}

void check_references(const State& state) {
    const Index nodes = state.catalogue.size();
    const auto within = [](Index i, Index count) { require_intact(i >= 0 && i < count); };
    const auto check_elements = [&](const std::vector<Element>& elements) {
        require_intact(!elements.empty());
        for (const Element element : elements) {
            within(element, state.group_order);
        }
    };
    const auto check_task = [&](const Task& task) {
        if (task.has_origin()) {
            within(task.node, nodes);
        }
        if (task.kind == Task::Kind::descend || task.kind == Task::Kind::probe) {
            within(task.exit, std::ssize(state.plans[task.node].exits));
        }
    };
    require_intact(std::ssize(state.plans) == nodes && std::ssize(state.visits) == nodes);
    within(state.earlier_nodes, nodes + 1);
    for (Index i = 0; i < nodes; ++i) {
        require_intact(state.node(i).point.x.size() == state.start.size());
        check_elements(state.node(i).stabilizer);
        check_elements(state.node(i).images);
        for (const Exit& exit : state.plans[i].exits) {
            check_elements(exit.subgroup);
            within(exit.reversal.value_or(0), state.group_order);
        }
    }
    for (const Link& link : state.links) {
        within(link.from.node, nodes);
        within(link.to.node, nodes);
        check_elements({link.from.element, link.to.element});
    }
    std::ranges::for_each(state.batch, check_task);
    std::ranges::for_each(state.waiting, check_task, &Waiting::task);
}

}  // namespace

Snapshot to_snapshot(State& state) {
    Snapshot saved;
    archive_state(Archive(&saved), state);
    return saved;
}

State from_snapshot(const Snapshot& snapshot, Index size) {
    State state;
    if (has_first_layout(snapshot)) {
        state = from_first_layout(snapshot);
    } else {
        archive_state(Archive(snapshot), state);
    }
    if (std::ssize(state.start) != size) {
        throw BadInput(fmt::format("the checkpoint has {} unknowns, but the problem has {}",
                                   state.start.size(), size));
    }
    check_references(state);
    state.catalogue.index_new_nodes();
    return state;
}

}  // namespace phisd::landscape
