// A + alpha I, for the stiffness operator A of one value at each point of a box.
#pragma once

#include "fft/transform.hpp"

namespace phisd::metrics {

class GridSolver {
public:
    virtual ~GridSolver() = default;

    virtual void factorize(double alpha) = 0;
    /// `y` may be `b`.
    virtual void solve(In b, Out y) = 0;
    /// out = (A + shift I) v.
    virtual void multiply(double shift, In v, Out out) = 0;

    // Bounds on the eigenvalues of A.
    double lowest = 0;
    double norm = 0;
};

/// A solve transforms every axis but the last, solves tridiagonal systems along that one, and
/// transforms back.
std::unique_ptr<GridSolver> make_stencil_solver(const Host& host, std::vector<Axis> axes);

/// A has the problem's symbol for that component as well. With `raised`, a constant is added that
/// makes it semidefinite.
std::unique_ptr<GridSolver> make_symbol_solver(const ProblemView& problem, const plugin::Grid& grid,
                                               Index component, bool raised);

}  // namespace phisd::metrics
