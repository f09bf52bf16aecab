// The curves of steepest descent that join a landscape's points.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd {

/// The way down from a saddle, which is its first sample and its first image.
struct Descent {
    std::optional<Index> minimum;
    Vector arc_lengths;
    Vector energies;  ///< Less the saddle's. Without an energy, the gradient is integrated.
    std::vector<Vector> images;
    Vector image_arc_lengths;
};

struct TraceOptions {
    bool keep_images = false;    ///< Keep the state of every sample, and not only a few.
    std::function<bool()> stop;  ///< Polled at every step. True throws an `interrupted` Error.
};

/// Follows the flow from both sides of a transition's saddle, in the order of its `minima`. Each
/// `minimum` is a place in `points`. The last image is that point, or else a state that it stands
/// for. A descent that reaches none ends where it comes to rest, or well beyond all the points.
///
/// The problem must have its whole state in this process. Its errors and the metric's pass on.
std::array<Descent, 2> trace_descents(Pair& pair, std::span<const CriticalPoint> points,
                                      const Transition& transition, const TraceOptions& options);

/// With two unknowns the curves that end at a saddle are its stable manifold. This follows the
/// reversed flow along it, and returns the sides that reach a point of index 2, which is then their
/// `minimum`. There are none for another number of unknowns, or with a geometry or zero modes.
std::vector<Descent> trace_ascents(Pair& pair, std::span<const CriticalPoint> points, Index saddle,
                                   const TraceOptions& options);

}  // namespace phisd
