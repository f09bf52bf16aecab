// With A the Jacobian less the level, a random vector w is multiplied by Cayley transforms
//   (A - conj s) inverse(A + s),   Re s > 0,
// as in the ADI iteration for Lyapunov's equation. On the closed left half-plane each has a modulus
// of at least 1. So the part of w along a left eigenvector there cannot shrink, however far from
// normal A is, and `probe_residual` has the meaning that it has for a Hessian.
#include "verify/jacobian/stability_probe.hpp"

#include "solvers/gmres.hpp"
#include "solvers/schur_modes.hpp"
#include "verify/check_steps.hpp"

namespace phisd {

namespace {

/// A shift is the best of the Ritz values from so many Arnoldi steps on w (after Benner, Kürschner
/// and Saak 2014).
constexpr Index shift_candidates = 8;

/// The probe fails after this many transforms, or after the second number without w halving. A
/// transient may make it grow for a while, but by the third it would have lost the digits needed.
constexpr Index most_transforms = 400;
constexpr Index most_idle_transforms = 40;
constexpr double most_transient_growth = 1e6;

/// A residual in a solve takes at most this many times its norm from that part of w.
constexpr double residual_gain = 8;

class StabilityProbe {
public:
    StabilityProbe(Hessian& jacobian, ConstBlock known, double level, Out w)
        : jacobian_(jacobian), known_(known), level_(level), w_(w) {}

    bool run(const Preconditioner& metric, double softest) {
        jacobian_.draw(w_);
        weigh_probe(jacobian_.objective, w_);
        project(w_);
        const double first = space_.norm(w_);
        double mark = first;
        for (Index count = 0, idle = 0; count < most_transforms; ++count) {
            const double norm = space_.norm(w_);
            if (norm <= probe_residual / 2) {
                return true;
            }
            idle = norm < mark / 2 ? 0 : idle + 1;
            mark = idle == 0 ? norm : mark;
            if (idle > most_idle_transforms || !(norm < most_transient_growth * first)) {
                break;
            }
            const Complex shift = best_shift(softest);
            // The metric suits the soft end of the spectrum, and a large shift needs none.
            const bool soft = std::norm(shift) < softest * jacobian_.norm;
            // These shares of the other half add up to 1.
            const double share = 1 / static_cast<double>((count + 1) * (count + 2));
            if (!transform(shift, soft ? &metric : nullptr,
                           share * probe_residual / (2 * residual_gain))) {
                break;
            }
        }
        return false;
    }

private:
    void project(Block v) {
        jacobian_.project(v);
        project_out(space_, known_, v);
    }

    /// A on the Krylov space of w.
    Small arnoldi() {
        OrthonormalBasis basis;
        Columns images(space_.size(), shift_candidates);
        for (In next = w_; basis.count < shift_candidates && basis.add(space_, next);) {
            const Out image = images.col(basis.count - 1);
            jacobian_.apply(basis.vectors().col(basis.count - 1), image);
            project(image);
            next = image;
        }
        return gram(space_, inputs(basis.vectors()),
                    inputs(images.view().columns(0, basis.count))) -
               level_ * Small::Identity(basis.count, basis.count);
    }

    Complex best_shift(double softest) {
        const Small h = arnoldi();
        const Small identity = Small::Identity(h.rows(), h.cols());
        const Schur ritz = checked_schur(h);
        Complex best = softest;
        double least = infinity;
        for (Index i = 0; i < ritz.size(); i = ritz.whole_pairs(i + 1)) {
            const Complex value = ritz.value(i);
            const bool paired = value.real() > 0 && value.imag() > value.real();
            const Complex shift = paired ? value : std::abs(value);
            const Small odd = (paired ? 2 * shift.real() * h : Small(h));
            const Small even = paired ? Small(h * h + std::norm(shift) * identity)
                                      : Small(shift.real() * identity);
            const double left = LuFactors(even + odd).solve((even - odd).col(0)).norm();
            if (left < least && value.real() > 0) {
                least = left;
                best = shift;
            }
        }
        return best;
    }

    /// A complex shift comes with its conjugate, which takes no second solve.
    bool transform(Complex shift, const Preconditioner* m, double tolerance) {
        const Index width = shift.imag() == 0 ? 1 : 2;
        Columns b(space_.size(), width);
        Columns y = b;
        space_.copy(w_, b.col(0));
        if (!deflated_gmres(jacobian_, known_, shift - level_, m, b.view(), y.view(),
                            {tolerance, most_check_iterations(space_)})
                 .converged) {
            return false;
        }
        if (width == 2) {
            space_.add(2, y.col(0), 2 * shift.real() / shift.imag(), y.col(1), y.col(0));
        }
        space_.add(1, w_, -2 * shift.real(), y.col(0), w_);
        project(w_);
        return true;
    }

    Hessian& jacobian_;
    Space& space_ = jacobian_.space;
    ConstBlock known_;
    double level_;
    Out w_;
};

}  // namespace

bool probe_stability(Hessian& jacobian, const Preconditioner& metric, ConstBlock known,
                     double level, double softest, Out remainder) {
    return known.cols == jacobian.room() ||
           StabilityProbe(jacobian, known, level, remainder).run(metric, softest);
}

}  // namespace phisd
