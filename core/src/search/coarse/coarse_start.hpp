// Coarse to fine: the first step of a search goes to the saddle of a coarser grid.
#pragma once

#include "search/step_strategy.hpp"

namespace phisd {

/// That saddle is trusted while the search does no more than refine it.
class CoarseStart {
public:
    explicit CoarseStart(Iterate& iterate) : iterate_(iterate) {}

    /// At the start. If a coarse grid serves, this sets the problem's length and seeds the modes.
    void find(Metric& metric, Modes& modes, Meter& meter, const SearchOptions& options);

    /// Whether the step to it is still to be taken; and that step. False if the start is better.
    [[nodiscard]] bool pending() const { return !saddle_.empty(); }
    bool take_step(double first_radius);

    [[nodiscard]] bool trusted() const { return !points_.empty(); }
    [[nodiscard]] const UpdateContext::Estimates& estimates() const { return estimates_; }
    /// After each later step: whether the search is still refining.
    bool is_refinement(double step_length, double first_radius);
    void distrust() { points_.clear(); }

    void archive(Archive& archive);
    void report(Result& result) const;

private:
    Iterate& iterate_;
    std::vector<Index> points_;
    Vector saddle_;
    UpdateContext::Estimates estimates_;
    double path_length_ = 0;
    Counts counts_;
};

}  // namespace phisd
