#include <phisd/spectral/waves.hpp>

#include "fft/grid_solver.hpp"

namespace phisd::metrics {

namespace {

class SymbolSolver final : public GridSolver {
public:
    SymbolSolver(const ProblemView& problem, const plugin::Grid& grid, Index component, bool raised)
        : waves_(grid), eigenvalues_(waves_.wave_numbers()), inverses_(eigenvalues_.size()) {
        problem.symbol(component, Vector(eigenvalues_), eigenvalues_);
        add_multiple(grid.diffusion, waves_.stencil_eigenvalues(), eigenvalues_);
        const double lift = raised ? std::max(0.0, -std::ranges::min(eigenvalues_)) : 0;
        for (double& value : eigenvalues_) {
            value += lift;
        }
        lowest = std::ranges::min(eigenvalues_);
        norm = std::max(-lowest, std::ranges::max(eigenvalues_));
    }

    void factorize(double alpha) override {
        std::ranges::transform(eigenvalues_, inverses_.begin(),
                               [=](double value) { return 1 / (value + alpha); });
    }

    void solve(In b, Out y) override {
        std::ranges::copy(waves_.multiply(inverses_, b), y.begin());
    }

    void multiply(double shift, In v, Out out) override {
        std::ranges::copy(waves_.multiply(eigenvalues_, v), out.begin());
        add_multiple(shift, v, out);
    }

private:
    spectral::Waves waves_;
    Vector eigenvalues_;
    Vector inverses_;
};

}  // namespace

std::unique_ptr<GridSolver> make_symbol_solver(const ProblemView& problem, const plugin::Grid& grid,
                                               Index component, bool raised) {
    return std::make_unique<SymbolSolver>(problem, grid, component, raised);
}

}  // namespace phisd::metrics
