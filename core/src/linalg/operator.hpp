// What the solvers take: a symmetric operator and a preconditioner.
#pragma once

#include "linalg/algebra.hpp"
#include "linalg/workspace.hpp"

#include <string>

namespace phisd {

/// A product or a decomposition is good to this many roundings of the operator's norm.
constexpr double product_roundings = 8;

/// A, self-adjoint in the inner product of `space`, on the part of its domain that is orthogonal to
/// the locked directions. A plain matrix overrides `apply` alone.
class SymmetricOperator {
public:
    explicit SymmetricOperator(Space& vectors) : space(vectors) {}
    virtual ~SymmetricOperator() = default;

    /// out = A v, with whatever part it has along the locked directions.
    virtual void apply(ConstBlock v, Block out) = 0;
    /// The same without a pass of its own to look for NaN. If the caller's sums show any, it calls
    /// `test_image`, which throws if A is to blame.
    virtual void apply_untested(ConstBlock v, Block out) { apply(v, out); }
    virtual void test_image(ConstBlock /*v*/, ConstBlock /*out*/) {}
    /// Projects onto the domain, which has this dimension.
    virtual void make_tangent(Block /*vectors*/) {}
    [[nodiscard]] virtual Index dimension() const { return space.total(); }
    /// Whether products are approximations, which are not quite symmetric.
    [[nodiscard]] virtual bool inexact() const { return false; }
    /// How far `image`, from `apply_projected`, may be off beyond `rounding`.
    virtual double product_error(In /*v*/, In /*image*/, Out /*scratch*/) { return 0; }
    /// Sets `norm` and `noise` from a random vector. All three arguments are overwritten.
    virtual void measure(Out probe, Out image, Out scratch);
    /// All `room` eigenpairs, by a dense decomposition in one process.
    virtual Decomposition decompose_whole();

    /// The dimension that the locked directions leave, and the projection onto it.
    [[nodiscard]] Index room() const { return dimension() - locked.count; }
    void project(Block vectors);
    void apply_projected(ConstBlock v, Block out);
    [[nodiscard]] double rounding() const { return product_roundings * epsilon * norm; }

    Space& space;
    OrthonormalBasis locked;
    double norm = 0;   ///< The typical size of an eigenvalue.
    double noise = 0;  ///< The error of a product with a unit vector.
};

/// M, self-adjoint and positive definite. It may have no `apply`.
struct Preconditioner {
    std::string name;
    std::function<void(ConstBlock b, Block out)> solve;
    std::function<void(ConstBlock v, Block out)> apply;
    /// As for the operator. They may be left out.
    std::function<void(ConstBlock b, Block out)> solve_untested = solve;
    std::function<void(ConstBlock b, ConstBlock out)> test_solution = [](ConstBlock, ConstBlock) {};
};

}  // namespace phisd
