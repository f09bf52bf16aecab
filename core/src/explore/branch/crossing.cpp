#include "explore/branch/crossing.hpp"

#include "explore/branch/jacobian.hpp"

namespace phisd::branch {

namespace {

/// The least magnitude of an eigenvalue that has a sign.
double softest(const Inertia& inertia) {
    double least = infinity;
    for (const double value : inertia.eigenvalues) {
        least = std::min(least, std::abs(value));
    }
    return least;
}

/// Whether the unstable eigenvalues from `first` on, or else the last of them, are complex, and
/// nearer to the imaginary axis than to the real one.
bool is_complex(const Inertia& inertia, Index first) {
    for (Index j = std::min(first, inertia.index - 1); j < inertia.index; ++j) {
        if (!(std::abs(inertia.imaginary_parts[j]) > std::abs(inertia.eigenvalues[j]))) {
            return false;
        }
    }
    return true;
}

/// Makes the kernel the modes whose eigenvalues are within `level` of zero.
void find_kernel(Equations& equations, Instance& instance, const Inertia& nearby, double level,
                 Crossing& crossing) {
    BranchEvent& event = crossing.event;
    Vector gradient(event.x.size());
    instance.gradient(event.x, gradient);
    StepMetric metric(equations, {event.x, event.value}, nearby);
    const Columns modes = Jacobian(instance, event.x, gradient, metric).kernel(nearby, level);
    for (Index j = 0; j < modes.cols(); ++j) {
        crossing.kernel.push_back({Vector(modes.col(j).begin(), modes.col(j).end())});
    }
    event.multiplicity = std::max<Index>({1, event.multiplicity, modes.cols()});
}

Crossing crossing_at(Instance& instance, const Node& node, Index index_before, Index index_after) {
    const Traits& traits = instance.problem->traits();
    BranchEvent event{.kind = BranchEvent::Kind::branch,
                      .value = node.at.value,
                      .x = node.at.x,
                      .cell_volume = traits.grid ? traits.grid->cell_volume() : 1,
                      .index_before = index_before,
                      .index_after = index_after};
    instance.place(event.x);
    event.energy = instance.problem->energy(event.x);
    return {std::move(event), node.tangent};
}

}  // namespace

Change compare(Space& space, const Node& a, const Node& b) {
    Change change{b.inertia.index - a.inertia.index, 0, a.tangent.value * b.tangent.value < 0};
    const Inertia& fewer = change.index >= 0 ? a.inertia : b.inertia;
    const Inertia& more = change.index >= 0 ? b.inertia : a.inertia;
    if (fewer.index > 0) {
        // The squared cosines of the angles between the unstable subspaces.
        const Small overlap = gram(space, inputs(more.modes.view().columns(0, more.index)),
                                   inputs(fewer.modes.view().columns(0, fewer.index)));
        change.exchanged = (decompose(overlap.transpose() * overlap).values.array() < 0.5).count();
    }
    return change;
}

Crossing describe_crossing(Equations& equations, const Node& node, const Inertia& before,
                           const Inertia& after, const Change& change) {
    // An eigenvalue that vanishes here is within this many times the softest at the two points.
    constexpr double kernel_margin = 4;
    Instance instance(equations, node.at.value);
    Crossing crossing = crossing_at(instance, node, before.index, after.index);
    BranchEvent& event = crossing.event;
    const Inertia& more = before.index < after.index ? after : before;
    const Index first = std::min(before.index, after.index);
    event.multiplicity = change.crossings();
    if (change.turns && change.crossings() == 1) {
        event.kind = BranchEvent::Kind::fold;
    } else if (!change.turns && is_complex(more, first) && change.exchanged % 2 == 0) {
        event.kind = BranchEvent::Kind::hopf;
        event.multiplicity /= 2;
        // The root's share of the way between the two points follows from the real parts.
        const Index j = std::min(first, more.index - 1);
        const double share = before.eigenvalues[j] / (before.eigenvalues[j] - after.eigenvalues[j]);
        event.frequency = change.exchanged > 0
                              ? std::abs(more.imaginary_parts[j])
                              : std::lerp(std::abs(before.imaginary_parts[j]),
                                          std::abs(after.imaginary_parts[j]), share);
    } else if (!change.turns && change.exchanged == 0 && !instance.problem->traits().non_gradient) {
        for (Index j = first; j < more.index; ++j) {
            crossing.kernel.push_back({Vector(more.modes.col(j).begin(), more.modes.col(j).end())});
        }
    } else {
        // Some eigenvalues may only touch zero, as on the side branch of a pitchfork.
        find_kernel(equations, instance, more,
                    kernel_margin * std::max(softest(before), softest(after)), crossing);
        if (change.turns) {
            crossing.kernel.push_back({Vector(event.x.size()), equations.interval()});
        }
    }
    return crossing;
}

Crossing describe_singular_start(Equations& equations, const Node& start, const Inertia& after) {
    // What had no sign at the start is under this share of anything that has one a step later.
    constexpr double flat_share = 0.1;
    Instance instance(equations, start.at.value);
    Crossing crossing = crossing_at(instance, start, start.inertia.index, after.index);
    find_kernel(equations, instance, after, flat_share * softest(after), crossing);
    return crossing;
}

}  // namespace phisd::branch
