// The lowest modes as a search moves: the frame, which is climbed, and the guards above it.
#pragma once

#include "search/step_strategy.hpp"

namespace phisd {

/// Flat modes belong to neither. They are those of symmetries that nobody declared.
class Frame {
public:
    Frame(const Iterate& iterate, Hessian& hessian, Modes& tracked, const Preconditioner& metric)
        : modes(tracked), iterate_(iterate), hessian_(hessian), metric_(metric) {}

    /// Brings that many modes of each kind up to date, at the Hessian's point. A mode is flat if
    /// its slope stays small over `radius`.
    void track(Index size, Index guards, double radius);

    /// Where more modes are negative than are sought, the lowest may take turns for ever. From now
    /// until `release`, those are climbed that are most like the last ones.
    void hold();
    void release() { held_ = {}; }
    [[nodiscard]] bool holds() const { return !held_.values.empty(); }

    void archive(Archive& archive);

    /// Positions in `modes`, in ascending order.
    [[nodiscard]] const std::vector<Index>& climbed() const { return climbed_; }
    [[nodiscard]] const std::vector<Index>& guards() const { return guards_; }

    /// How far the frame's highest curvature is above zero; and that, or the first guard's below.
    [[nodiscard]] double convexity() const;
    [[nodiscard]] double wrong_curvature() const;
    /// The curvature that sets the problem's soft scale: that of the last mode.
    [[nodiscard]] double soft_curvature() const;

    Modes& modes;
    /// The most that may be flat: as many as were ever flat to rounding, or were shown by a check.
    Index zero_modes = 0;

private:
    void refine(Index size);
    void sort_out(Index size, const std::vector<Index>& flat);
    void keep_held();
    std::vector<Index> flat_modes(double radius);

    const Iterate& iterate_;
    Hessian& hessian_;
    const Preconditioner& metric_;
    std::vector<Index> climbed_;
    std::vector<Index> guards_;
    Columns held_;
};

}  // namespace phisd
