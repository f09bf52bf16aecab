#include "solvers/minres.hpp"

#include <phisd/core/status.hpp>

#include <array>
#include <utility>

namespace phisd {

bool minres(SymmetricOperator& a, const Preconditioner& m, In b, double tolerance,
            Index most_iterations, Out x) {
    Space& space = a.space;
    const Scratch work(space, 6);
    // The last two Lanczos residuals and search directions. None of them is normalised.
    Out r = work.col(0);
    Out r_before = work.col(1);
    Out w = work.col(2);
    Out w_before = work.col(3);
    const Out z = work.col(4);
    const Out image = work.col(5);

    /// z = inverse(M) r. Returns the norm of r.
    const auto precondition = [&] {
        m.solve_untested(r, z);
        a.project(z);
        const double square = space.dot(r, z);
        if (!std::isfinite(square)) {
            m.test_solution(r, z);
        }
        if (square < 0 && -square > std::sqrt(epsilon) * space.norm(r) * space.norm(z)) {
            throw PluginError("metric " + m.name + ": solve is not positive definite");
        }
        return std::sqrt(std::max(square, 0.0));
    };

    std::ranges::fill(x, 0.0);
    space.copy(b, r);
    a.project(r);
    double beta = precondition();
    const double goal = tolerance * beta;
    double beta_before = 0;
    double residual = beta;
    double cosine = -1;
    double sine = 0;
    double coupling = 0;  // What the rotations so far have made of the next column of T.
    double far_coupling = 0;
    std::array<double, 2> pivots{};  // Of w and of the direction before it.
    for (Index done = 0; residual > goal; ++done) {
        if (done == most_iterations) {
            return false;
        }
        // The Lanczos step, for the vector z / beta.
        a.apply_untested(z, image);
        const double alpha = space.dot(z, image) / (beta * beta);
        if (!std::isfinite(alpha)) {
            a.test_image(z, image);
            return false;
        }
        space.combine(inputs(image, r, done > 0 ? r_before : r),
                      std::array{1 / beta, -alpha / beta, done > 0 ? -beta / beta_before : 0},
                      outputs(r_before));
        std::swap(r, r_before);
        project_out(space, a.locked.vectors(), r);

        const double near = cosine * coupling + sine * alpha;
        const double diagonal = sine * coupling - cosine * alpha;
        // Its pivot is known only once z has been replaced, so w is kept without that divisor.
        space.combine(inputs(z, done > 0 ? w : z, done > 1 ? w_before : z),
                      std::array{1 / beta, done > 0 ? -near / pivots[0] : 0,
                                 done > 1 ? -far_coupling / pivots[1] : 0},
                      outputs(w_before));
        std::swap(w, w_before);
        beta_before = std::exchange(beta, precondition());

        far_coupling = sine * beta;
        coupling = -cosine * beta;
        pivots = {std::hypot(diagonal, beta), pivots[0]};
        if (!(pivots[0] > 0)) {
            return false;  // A is singular, and b is not in its range.
        }
        cosine = diagonal / pivots[0];
        sine = beta / pivots[0];
        space.add(1, x, cosine * residual / pivots[0], w, x);
        residual *= sine;
    }
    return true;
}

}  // namespace phisd
