#include "explore/branch/state.hpp"

#include "model/archive.hpp"

namespace phisd {

// The order of each record's members is the checkpoint format.

static void members(Packer& packer, BranchPoint& point) {
    packer(point.value, point.branch, point.x, point.index, point.zero_modes, point.energy,
           point.residual, point.eigenvalues, point.imaginary_parts, point.multipliers,
           point.cell_volume);
}

static void members(Packer& packer, BranchEvent& event) {
    packer(event.kind, event.value, event.multiplicity, event.x, event.energy, event.cell_volume,
           event.branch, event.after, event.index_before, event.index_after, event.frequency);
}

static void members(Packer& packer, Branch& branch) {
    packer(branch.end, branch.message, branch.from_event, branch.to_event);
}

namespace branch {

static void members(Packer& packer, Extended& place) { packer(place.x, place.value); }

static void members(Packer& packer, Inertia& inertia) {
    packer(inertia.index, inertia.zero_modes, inertia.eigenvalues, inertia.imaginary_parts,
           inertia.modes);
}

static void members(Packer& packer, Node& node) {
    packer(node.at, node.tangent, node.load, node.inertia, node.residual, node.energy,
           node.cell_volume, node.multipliers, node.eigenvalues, node.imaginary_parts);
}

static void members(Packer& packer, Head& head) {
    packer(head.node, head.previous, head.step, head.troubles);
}

static void members(Packer& packer, Junction& junction) {
    packer(junction.event, junction.length, junction.at, junction.tangent, junction.kernel,
           junction.exits, junction.nearby, junction.searched);
}

static void members(Packer& packer, Departure& departure) {
    packer(departure.junction, departure.node, departure.direction);
}

namespace {

void archive_state(Archive& archive, State& state, Units& units) {
    archive.vector("branch.origin", units.origin);
    archive.vector("branch.scales", units.scales);
    archive("branch.length", units.length);
    archive("branch.difference_step", units.difference_step);
    archive("branch.noisy", units.noisy);
    archive("branch.points", state.diagram.points);
    archive("branch.events", state.diagram.events);
    archive("branch.branches", state.diagram.branches);
    archive("branch.counts", state.diagram.counts);
    archive("branch.head", state.head);
    archive("branch.junctions", state.junctions);
    archive("branch.departures", state.departures);
    archive("branch.dead_ends", state.dead_ends);
}

}  // namespace

Snapshot save(State& state, Units& units) {
    Snapshot snapshot;
    Archive archive(&snapshot);
    archive_state(archive, state, units);
    return snapshot;
}

void load(const Snapshot& snapshot, Index unknowns, State& state, Units& units) {
    Archive archive(snapshot, unknowns);
    archive_state(archive, state, units);
    const Diagram& diagram = state.diagram;
    require_intact(!units.origin.empty() && !diagram.points.empty() && !diagram.branches.empty() &&
                   std::ranges::all_of(diagram.points, [&](const BranchPoint& point) {
                       return std::ssize(point.x) == unknowns;
                   }));
}

}  // namespace branch

bool has_begun_branch(const Snapshot& snapshot) {
    return snapshot.numbers.contains("branch.points");
}

}  // namespace phisd
