// The sparse Hessian of a formula.
#pragma once

#include <phisd/formula/tape.hpp>

namespace phisd::formula {

class SparseHessian {
public:
    /// `slopes[i]` is the energy's derivative by unknown `rows[i]`; these ascend.
    SparseHessian(Index n, std::span<const Index> rows, std::span<const Term> slopes);

    /// Null if an entry is not finite.
    const plugin::Csr* at(In x);

private:
    plugin::Csr matrix_;
    Tape entries_;
};

}  // namespace phisd::formula
