#pragma once

#include "common/sparse_cholesky.hpp"

namespace phisd::metrics {

/// M = mu (L + c_stab I), where L is the Laplacian of the graph of atoms closer than r_cut, with
/// weights exp(-A (r / r_nn - 1)): Packwood et al., J. Chem. Phys. 144, 164109 (2016).
/// `stretch` moves a share of each weight onto the direction of its bond.
class Exp {
public:
    /// Throws BadInput if the problem has no atoms.
    explicit Exp(const Host& host);

    void update(In x);
    void solve_block(Index count, In b, Out y) { cholesky_.solve(count, b, y); }
    void apply(In v, Out mv) const { cholesky_.apply(v, mv); }
    [[nodiscard]] double update_cost() const { return cholesky_.update_cost(); }

private:
    [[nodiscard]] plugin::Csr laplacian(const plugin::Atoms& atoms) const;
    double energy_scale(In x);

    ProblemView problem_;
    double decay_;
    double stabiliser_;
    double stretch_;
    std::optional<double> mu_;
    std::optional<double> r_nn_;
    std::optional<double> r_cut_;
    SparseCholesky cholesky_;
};

}  // namespace phisd::metrics
