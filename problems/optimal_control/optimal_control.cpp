// The cost |y - target|^2 / 2 + penalty u'(A + I)u / 2 of a control u on (0, 1), whose state y
// solves (A + I) y + y^3 = 0.001 u^2 + cos(2 pi u). It offers no Hessian: the host makes up for it.
#include <phisd/plugin.hpp>
#include <phisd/problems/stencil.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

constexpr double omega = 2 * std::numbers::pi;

class OptimalControl {
public:
    explicit OptimalControl(const Host& host)
        : n_(host.integer("n")),
          h_(1.0 / (n_ + 1)),
          penalty_(host.real("penalty")),
          laplacian_(cube(1, n_, h_, h_, PHISD_BOUNDARY_DIRICHLET)),
          strips_(host, n_),
          target_(n_),
          source_(n_),
          y_(n_),
          inverse_pivot_(n_),
          work_(n_) {
        for (Index i = 0; i < n_; ++i) {
            target_[i] = -2 * std::sin(std::numbers::pi * h_ * (i + 1));
        }
    }

    Index size() { return n_; }

    double energy(In u) {
        solve_state(u);
        apply_h1(u, work_);
        AccurateSum sum;
        for (Index i = 0; i < n_; ++i) {
            sum.add(0.5 * std::pow(y_[i] - target_[i], 2) + 0.5 * penalty_ * u[i] * work_[i]);
        }
        return sum.value();
    }

    void gradient(In u, Out g) {
        solve_state(u);
        const Out adjoint = work_;
        std::ranges::transform(y_, target_, adjoint.begin(), std::minus());
        solve_linearised(adjoint);
        apply_h1(u, g);
        for (Index i = 0; i < n_; ++i) {
            g[i] = penalty_ * g[i] + adjoint[i] * (0.002 * u[i] - omega * std::sin(omega * u[i]));
        }
    }

    const Csr& stiffness() {
        if (stiffness_.value.empty()) {
            stiffness_ = laplacian_.assemble();
        }
        return stiffness_;
    }

    void start(std::uint64_t /*seed*/, Out u) {
        for (Index i = 0; i < n_; ++i) {
            u[i] = 0.5 * std::sin(omega * h_ * (i + 1));
        }
    }

private:
    /// out = (A + I) v.
    void apply_h1(In v, Out out) {
        std::ranges::copy(v, out.begin());
        strips_.each([&](Index begin, Index count, int /*worker*/) {
            laplacian_.add_product(v, begin, out.subspan(begin, count));
        });
    }

    /// Solves with A + I + 3 diag(y^2) in place, by Gaussian elimination.
    void solve_linearised(Out b) {
        const double w = 1 / (h_ * h_);
        for (Index i = 0; i < n_; ++i) {
            const double multiplier = i > 0 ? w * inverse_pivot_[i - 1] : 0;
            inverse_pivot_[i] = 1 / (2 * w + 1 + 3 * y_[i] * y_[i] - multiplier * w);
            b[i] += i > 0 ? multiplier * b[i - 1] : 0;
        }
        for (Index i = n_ - 1; i >= 0; --i) {
            b[i] = (b[i] + (i + 1 < n_ ? w * b[i + 1] : 0)) * inverse_pivot_[i];
        }
    }

    /// Newton's method, always from 0 so that the answer depends on u alone.
    void solve_state(In u) {
        // Convergence is quadratic, so the error left after a step this small is rounding.
        constexpr double last_step = 1e-9;
        // Far from the solution a step takes a third off y; this covers 15 orders of magnitude.
        constexpr int most_steps = 100;
        for (Index i = 0; i < n_; ++i) {
            source_[i] = 0.001 * u[i] * u[i] + std::cos(omega * u[i]);
            y_[i] = 0;
        }
        for (int step = 0; step < most_steps; ++step) {
            apply_h1(y_, work_);
            for (Index i = 0; i < n_; ++i) {
                work_[i] += y_[i] * y_[i] * y_[i] - source_[i];
            }
            solve_linearised(work_);
            bool settled = true;
            for (Index i = 0; i < n_; ++i) {
                y_[i] -= work_[i];
                settled = settled && std::abs(work_[i]) <= last_step * (1 + std::abs(y_[i]));
            }
            if (settled) {
                return;
            }
        }
        throw OutsideDomain("the control is too large for the state equation to be solved");
    }

    Index n_;
    double h_;
    double penalty_;
    Stencil laplacian_;
    Strips strips_;
    std::vector<double> target_;
    std::vector<double> source_;
    std::vector<double> y_;
    std::vector<double> inverse_pivot_;
    std::vector<double> work_;
    Csr stiffness_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(OptimalControl, .name = "optimal_control",
                     .summary = "A non-convex elliptic control problem, with no Hessian.",
                     .parameters = {
                         integer("n", "255", "Interior points.").at_least(1),
                         real("penalty", "0.02", "The cost of the control's H1 norm.").at_least(0),
                     })
