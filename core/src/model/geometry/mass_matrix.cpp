#include "model/geometry/mass_matrix.hpp"

#include <phisd/core/status.hpp>

#include "linalg/algebra.hpp"

#include <fmt/format.h>

#include <utility>

namespace phisd {

namespace {

/// Above this size a factor may fill in, while the mass matrix of any mesh needs only some tens of
/// iterations.
constexpr Index most_factorised_masses = 50000;
constexpr int most_mass_iterations = 100;

/// A pivot under this share of its diagonal entry may owe its sign to rounding.
constexpr double least_mass_pivot = 1e-11;

[[noreturn]] void refuse_mass(const std::string& evidence) {
    throw BadInput("the mass matrix must be positive definite, but " + evidence);
}

}  // namespace

MassMatrix::MassMatrix(const SparseView& matrix) {
    const Index n = matrix.rows();
    if (std::ssize(matrix.value) > std::numeric_limits<Sparse::StorageIndex>::max()) {
        throw BadInput("the mass matrix has too many entries; lump it");
    }
    matrix_ = Eigen::Map<const Eigen::SparseMatrix<double, Eigen::RowMajor, Index>>(
        n, n, std::ssize(matrix.value), matrix.row_start.data(), matrix.column.data(),
        matrix.value.data());
    matrix_.prune(0.0, 0.0);
    diagonal_ = matrix_.diagonal();
    if (Index row = 0; !(diagonal_.minCoeff(&row) > 0)) {
        refuse_mass(fmt::format("its diagonal has {:g} in row {}", diagonal_[row], row));
    }
    const SmallVector lumped = diagonal_ * (matrix_.sum() / diagonal_.sum());
    lumped_.assign(lumped.begin(), lumped.end());

    // A random vector has a part along every eigenvector, so to solve for it is to meet them all.
    Vector trial(n);
    VectorLayout layout(n);
    Space(layout).randomize(0, 0, trial);
    SmallVector::Map(trial.data(), n).array() *= diagonal_.array().sqrt();
    if (is_diagonal() || (n > most_factorised_masses && iterate(trial, most_mass_iterations))) {
        return;
    }
    factor_.emplace(matrix_);
    if (factor_->info() != Eigen::Success ||
        !(factor_->vectorD().array() >
          least_mass_pivot * (factor_->permutationP() * diagonal_).array())
             .all()) {
        refuse_mass("it is singular or indefinite");
    }
}

bool MassMatrix::iterate(Out b, int most_iterations) const {
    constexpr double accuracy = 1e-15;
    auto x = SmallVector::Map(b.data(), std::ssize(b));
    SmallVector residual = x;
    SmallVector direction = residual.cwiseQuotient(diagonal_);
    SmallVector image;
    double weight = residual.dot(direction);
    const double target = accuracy * accuracy * weight;
    if (!std::isfinite(weight)) {
        return false;
    }
    x.setZero();
    for (int done = 0; weight > target; ++done) {
        image.noalias() = matrix_ * direction;
        const double curvature = direction.dot(image);
        if (done == most_iterations || !(curvature > 0)) {
            return false;
        }
        x += weight / curvature * direction;
        residual -= weight / curvature * image;
        image = residual.cwiseQuotient(diagonal_);
        const double last = std::exchange(weight, residual.dot(image));
        direction = image + weight / last * direction;
    }
    return true;
}

void MassMatrix::apply(Block vectors) const {
    for (Index j = 0; j < vectors.cols; ++j) {
        auto v = SmallVector::Map(vectors.col(j).data(), vectors.rows);
        if (is_diagonal()) {
            v.array() *= diagonal_.array();
        } else {
            v = matrix_ * v;
        }
    }
}

void MassMatrix::solve(Block vectors) const {
    for (Index j = 0; j < vectors.cols; ++j) {
        auto v = SmallVector::Map(vectors.col(j).data(), vectors.rows);
        if (is_diagonal()) {
            v.array() /= diagonal_.array();
        } else if (factor_) {
            v = factor_->solve(SmallVector(v));
        } else if (!iterate(vectors.col(j), 10 * most_mass_iterations)) {
            v.setConstant(not_known);
        }
    }
}

Mass make_mass(const SparseView& matrix) { return std::make_shared<MassMatrix>(matrix); }

std::shared_ptr<const Geometry> make_weighted_space(Mass mass) {
    return mass ? std::make_shared<WeightedSpace>(std::move(mass)) : nullptr;
}

}  // namespace phisd
