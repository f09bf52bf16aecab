// One of a field's formulas, evaluated over its grid.
#pragma once

#include <phisd/formula/program.hpp>

#include <atomic>

namespace phisd::formula {

class GridFormula {
public:
    GridFormula(Term term, const plugin::Grid& grid, Index threads);

    /// Evaluates it at up to `strip_length` points from point `begin` of the whole grid, with the
    /// values `u`. Threads may call it at the same time, each with its own `worker`.
    void operator()(Index begin, In u, Out out, int worker);

    /// Whether every value since the last question was finite.
    [[nodiscard]] bool was_finite() { return finite_.exchange(true); }

private:
    void write_coordinates(Index axis, Index begin, Out out) const;

    Program program_;
    plugin::Grid grid_;
    std::vector<Index> axes_;  ///< Those whose coordinates the term uses.
    Index room_;               ///< Workspace for each worker.
    std::vector<double> workspace_;
    std::atomic<bool> finite_ = true;
};

}  // namespace phisd::formula
