// The energy u'Au/2 + sum f(u) on a grid: all of a problem but its start and its traits.
#pragma once

#include <phisd/problems/stencil.hpp>

#include <functional>

namespace phisd::problems {

/// Writes a function of u for one strip. It is called from several threads at once, and must not
/// throw.
using StripFunction = std::function<void(In u, Out out)>;

/// The pointwise term f, with its first and second derivatives.
struct Potential {
    StripFunction value;
    StripFunction slope;
    StripFunction curvature;
};

template <class Function>
PHISD_VECTORISED void transform_strip(Function f, In u, Out out) {
    const Index count = std::ssize(out);
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] = f(u[i]);
    }
}

/// Vectorises a function of one double.
template <class Function>
StripFunction pointwise(Function f) {
    return [f](In u, Out out) { transform_strip(f, u, out); };
}

class GridEnergy {
public:
    GridEnergy(const plugin::Host& host, const plugin::Grid& grid, Potential potential);

    [[nodiscard]] Index size() const { return stencil_.size(); }
    [[nodiscard]] const plugin::Grid& grid() const { return grid_; }

    double energy(In u);
    void gradient(In u, Out g);
    void linearize(In u);
    void hessian_product(In u, In v, Out hv);

    // Each matrix is assembled when it is first asked for.
    const plugin::Csr& sparse_hessian(In u);
    const plugin::Csr& stiffness();

protected:
    Strips& strips() { return strips_; }

private:
    [[nodiscard]] Index diagonal_entry(Index row) const;

    plugin::Grid grid_;
    Stencil stencil_;
    Strips strips_;
    Potential potential_;
    std::vector<double> curvature_;  ///< At the point of the products.
    plugin::Csr stiffness_;
    plugin::Csr hessian_;
    std::vector<double> stiffness_diagonal_;
};

}  // namespace phisd::problems
