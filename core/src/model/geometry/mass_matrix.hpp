// A sparse inner product, and flat space with it.
#pragma once

#include <phisd/core/constraints.hpp>

#include <Eigen/SparseCholesky>

#include <optional>

namespace phisd {

class MassMatrix {
public:
    explicit MassMatrix(const SparseView& matrix);

    void apply(Block vectors) const;
    void solve(Block vectors) const;

    [[nodiscard]] bool is_diagonal() const { return matrix_.nonZeros() == matrix_.rows(); }
    /// The diagonal, scaled to the sum of all entries (Hinton, Rock and Zienkiewicz 1976). Row sums
    /// would vanish for some elements.
    [[nodiscard]] const Vector& lumped() const { return lumped_; }

private:
    using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;

    /// Conjugate gradients, in place. False if they are slow, or meet no positive curvature.
    [[nodiscard]] bool iterate(Out b, int most_iterations) const;

    Sparse matrix_;
    Eigen::VectorXd diagonal_;
    Vector lumped_;
    std::optional<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>> factor_;
};

class WeightedSpace : public Geometry {
public:
    explicit WeightedSpace(Mass mass) : mass_(std::move(mass)) {}

    [[nodiscard]] bool has_mass() const override { return mass_ != nullptr; }
    [[nodiscard]] In lumped_mass() const override { return mass_ ? In(mass_->lumped()) : In(); }
    void apply_mass(Block vectors) const override {
        if (mass_) {
            mass_->apply(vectors);
        }
    }
    void solve_mass(Block vectors) const override {
        if (mass_) {
            mass_->solve(vectors);
        }
    }

private:
    Mass mass_;
};

}  // namespace phisd
