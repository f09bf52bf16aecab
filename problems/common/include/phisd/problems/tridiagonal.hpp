// Symmetric tridiagonal matrices, and problems whose Hessian is one.
#pragma once

#include <phisd/problems/strips.hpp>

namespace phisd::problems {

struct Tridiagonal {
    std::vector<double> diagonal;
    std::vector<double> beside;  ///< Entry i joins unknowns i and i + 1.

    void resize(Index n);
    void multiply(In v, Out out) const;
    void assemble(plugin::Csr& matrix) const;
};

/// Makes a problem's Hessian product and sparse Hessian from its `bands`.
class TridiagonalHessian {
public:
    virtual ~TridiagonalHessian() = default;

    void linearize(In x);
    void hessian_product(In x, In v, Out hv);
    const plugin::Csr& sparse_hessian(In x);

    /// Writes the Hessian at x; the bands have their lengths already.
    virtual void bands(In x, Tridiagonal& hessian) const = 0;

private:
    Tridiagonal for_products_;
    Tridiagonal for_matrix_;
    plugin::Csr matrix_;
};

}  // namespace phisd::problems
