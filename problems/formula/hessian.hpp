// The sparse Hessian of a formula.
#pragma once

#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/tape.hpp>

namespace phisd::formula {

class SparseHessian {
public:
    /// `slopes[i]` is the energy's derivative by unknown `rows[i]`; these ascend.
    SparseHessian(Index n, std::span<const Index> rows, std::span<const Term> slopes);
    /// The Jacobian of a system, which need not be symmetric.
    explicit SparseHessian(std::span<const Term> system) { lay_out(jacobian(system)); }

    /// Null if an entry is not finite.
    const plugin::Csr* at(In x);

private:
    void lay_out(std::span<const Partials> rows);

    plugin::Csr matrix_;
    Tape entries_;
};

}  // namespace phisd::formula
