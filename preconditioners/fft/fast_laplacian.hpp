#pragma once

#include "fft/grid_solver.hpp"

namespace phisd::metrics {

/// M = A + alpha I on a grid, for each component by itself. On a domain within the box, the inverse
/// of M is the box's, of a vector that is 0 outside.
class FastLaplacian {
public:
    explicit FastLaplacian(const Host& host);

    void update(In x);
    void solve(In b, Out y);
    void apply(In v, Out mv);
    [[nodiscard]] double update_cost() const;
    [[nodiscard]] bool provides(std::string_view extension) const {
        return extension != PHISD_APPLY || points_.empty();
    }

    /// After `update`: whether the default alpha stands in for couplings that differ from those of
    /// A.
    [[nodiscard]] bool misses_varying_coefficients(In x);

    /// After `update`: whether it is far above the reaction where the state lies.
    [[nodiscard]] bool misses_confinement() const { return confined_; }

private:
    struct Component {
        std::unique_ptr<GridSolver> solver;
        bool declared = true;  ///< If not, A is the plain Laplacian, and H may have none of it.
        double multiple = 1;   ///< Of A in H.
        double alpha = 0;
        double weight = 1;  ///< Of its block of M.
    };

    /// Calls `map(component, box, room)`, which returns a factor and one of the two as its result.
    template <class Map>
    void by_component(In in, Out out, const Map& map);
    void multiply_stiffness(In v, Out av);
    void fit_multiples(In x);
    void fit_alphas(In x);

    ProblemView problem_;
    Index size_;
    std::optional<double> given_alpha_;
    bool plain_;  ///< The problem has PHISD_GRID.
    bool confined_ = false;
    std::vector<Axis> axes_;
    std::vector<Component> components_;
    std::vector<Index> points_;  ///< Those of the box that are unknowns, unless all are.
    Vector box_;
    Vector room_;
};

}  // namespace phisd::metrics
