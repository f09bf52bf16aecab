#include "explore/first_layout.hpp"

#include "explore/agenda.hpp"

namespace phisd::landscape {

namespace {

constexpr const char* first_key = "landscape.1";

struct FirstExit {
    Vector direction;
    double curvature = 0;
    Index rank = 0;
    bool mixed = false;
};

struct FirstLink {
    Edge edge;
    Index sense = 1;
};

struct FirstState {
    State same;  ///< The members that have not changed.
    std::vector<Node> nodes;
    std::vector<std::vector<FirstExit>> exits;
    std::vector<std::vector<Index>> reached;
    std::vector<FirstLink> links;
    std::array<std::vector<Task>, 2> tasks;
    Index earlier_nodes = 0;
};

void members(Packer& packer, FirstExit& exit) {
    packer(exit.direction, exit.curvature, exit.rank, exit.mixed);
}

void members(Packer& packer, FirstLink& link) {
    packer(link.edge.from, link.edge.to, link.edge.kind, link.sense);
}

void members(Packer& packer, FirstState& first) {
    State& state = first.same;
    packer(state.start, state.top_index, state.index_given, state.max_energy, first.nodes,
           first.exits, first.reached, first.links, first.tasks[0], first.earlier_nodes,
           first.tasks[1], state.searches, state.failures, state.start_status, state.start_message,
           state.plugin_message, state.counts, state.seconds);
}

}  // namespace

bool has_first_layout(const Snapshot& snapshot) { return Archive(snapshot).has(first_key); }

State from_first_layout(const Snapshot& snapshot) {
    Archive archive(snapshot);
    FirstState first;
    archive(first_key, first);
    archive_degenerate(archive, first.nodes);
    State state = std::move(first.same);
    state.symmetric = false;
    state.inherited = std::ssize(first.nodes);
    for (const std::vector<Task>& tasks : first.tasks) {
        for (const Task& task : tasks) {
            if (!task.has_origin()) {
                schedule(state, task);
            }
        }
    }
    for (Node& node : first.nodes) {
        const double level = node.point.energy.value_or(0);
        add_node(state, std::move(node),
                 {.level = level, .found_at = state.searches, .arrivals = 1});
    }
    for (const auto& [edge, sense] : first.links) {
        state.links.push_back({{edge.from}, {edge.to}, edge.kind, sense});
    }
    return state;
}

}  // namespace phisd::landscape
