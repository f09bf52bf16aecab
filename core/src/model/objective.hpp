// A problem's energy as a function on its geometry. Every layer above moves a state, and takes a
// gradient, through this.
#pragma once

#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

#include "linalg/operator.hpp"

namespace phisd {

/// Flat space. If it has scales, the norm is that of the unknowns divided by them.
struct FlatGeometry final : Geometry {
    [[nodiscard]] bool has_mass() const override { return !scales.empty(); }
    void apply_mass(Block vectors) const override;
    void solve_mass(Block vectors) const override;

    In scales;
};

/// Whether each Hessian product would cost costly gradient calls.
inline bool has_costly_products(const Problem& problem) {
    return problem.traits().costly_gradient && problem.differenced();
}

/// Curvilinear coordinates around one state.
class Curves {
public:
    virtual ~Curves() = default;
    [[nodiscard]] virtual In anchor() const = 0;
    /// The state that t times a displacement leads to.
    [[nodiscard]] virtual Vector moved(double t, In displacement) = 0;
    /// Makes the gradient at x one at the anchor.
    virtual void carry_back(In x, Out gradient) = 0;
};

class Objective {
    FlatGeometry flat_geometry_;

public:
    explicit Objective(Problem& energy);
    Objective(const Objective&) = delete;
    ~Objective();

    [[nodiscard]] bool flat() const { return problem.traits().geometry == nullptr; }
    /// Flat, without scales and in one process: the solvers' sums are then of the plugins' own
    /// output.
    [[nodiscard]] bool is_plain() const {
        return flat() && problem.scales().empty() && problem.partition().ranks == 1;
    }
    /// Whether the length is to be measured: none is declared, and gradients are not costly.
    [[nodiscard]] bool measures_length() const {
        return !(problem.traits().length > 0) && !problem.traits().costly_gradient;
    }
    /// In flat space: gives the problem these scales, and takes the norm from them.
    void set_scales(Vector scales);
    [[nodiscard]] bool scaled() const { return flat_geometry_.has_mass(); }
    /// Returns to the plain norm. Differences and the preconditioner go on using the scales.
    void use_plain_norm();
    /// The problem's own gradient, given this one's. It is valid until the next call.
    In plain(In gradient);
    /// The norm of a vector of ones, and of a large change in every unknown.
    [[nodiscard]] double norm_of_ones() const { return norm_of_ones_; }
    [[nodiscard]] double extent() const { return problem.length() * norm_of_ones_; }

    void move(In x, double t, In v, Out out) { geometry.move(space, x, t, v, out); }
    /// The tangent vector v at `from`, carried to `to`. It is valid until the next call.
    In carried(In from, In to, In v);

    /// The Riemannian gradient: the tangent part of inverse(B) g.
    [[nodiscard]] Evaluation gradient(In x, Out g);
    /// Moves from x to `point`, and carries the gradient there back to x.
    [[nodiscard]] Evaluation gradient_beside(In x, double t, In v, Out point, Out g);
    /// If set, that goes along these curves from their anchor. Any that set out along v give the
    /// same Hessian at a critical point, and the better they follow its valleys, the less a soft
    /// mode's curvature is disturbed by stiff ones.
    Curves* curves = nullptr;

    /// Makes `basis` the zero modes that the problem declares at x. Returns how many of the first
    /// are constraints.
    Index zero_modes(In x, OrthonormalBasis& basis);

    /// The metric as a map of tangent vectors: inverse(B) M. A metric knows nothing of scales, and
    /// may be far too large for some unknowns. So with scales D, a solve applies D^2 plus
    /// `metric_weight` times inverse(M).
    Preconditioner preconditioner(Metric& metric);
    double metric_weight = 0;

    Problem& problem;
    const Geometry& geometry;
    Space space;

private:
    void choose_norm();

    double norm_of_ones_ = 0;
    bool set_scales_ = false;
    Vector scratch_;
};

}  // namespace phisd
