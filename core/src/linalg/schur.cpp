// Eigen gives a real Schur form, but neither standardises its blocks nor reorders them.
#include "linalg/schur.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace phisd {

namespace {

/// An exchange of two blocks may leave this many roundings below the diagonal, as in LAPACK.
constexpr double exchange_roundings = 20;

/// The rotation whose first column lies along (x, y).
Eigen::JacobiRotation<double> rotation_onto(double x, double y) {
    Eigen::JacobiRotation<double> rotation;
    rotation.makeGivens(x, y);
    return rotation;
}

/// Changes basis vectors i and i + 1 so that the first lies along (x, y).
void rotate_plane(Schur& schur, Index i, double x, double y) {
    const auto rotation = rotation_onto(x, y);
    schur.form.applyOnTheLeft(i, i + 1, rotation.adjoint());
    schur.form.applyOnTheRight(i, i + 1, rotation);
    schur.vectors.applyOnTheRight(i, i + 1, rotation);
}

/// Brings the block at i and i + 1 to the standard form, or makes it triangular.
void standardize_block(Schur& schur, Index i) {
    auto block = schur.form.block(i, i, 2, 2);
    if (block(1, 0) == 0) {
        return;
    }
    const double angle = std::atan2(block(1, 1) - block(0, 0), block(0, 1) + block(1, 0)) / 2;
    rotate_plane(schur, i, std::cos(angle), std::sin(angle));
    block(0, 0) = block(1, 1) = block.trace() / 2;
    if (std::abs(block(1, 0)) > std::abs(block(0, 1))) {
        rotate_plane(schur, i, 0, 1);
    }
    if (block(1, 0) != 0 && std::signbit(block(1, 0)) == std::signbit(block(0, 1))) {
        rotate_plane(schur, i, std::sqrt(std::abs(block(0, 1))), std::sqrt(std::abs(block(1, 0))));
        block(1, 0) = 0;
    }
}

/// Exchanges the block of size p at i with the next, of size q, unless their eigenvalues are too
/// close for that (Bai and Demmel 1993).
void exchange_blocks(Schur& schur, Index i, Index p, Index q) {
    Small& t = schur.form;
    const Index size = p + q;
    if (size == 2) {
        rotate_plane(schur, i, t(i, i + 1), t(i + 1, i + 1) - t(i, i));
        t(i + 1, i) = 0;
        return;
    }
    // If T11 X - X T22 = T12, the columns of (-X; I) span the invariant subspace of T22.
    const Small both = t.block(i, i, size, size);
    Small sylvester = Small::Zero(p * q, p * q);
    for (Index j = 0; j < q; ++j) {
        sylvester.block(j * p, j * p, p, p) = both.topLeftCorner(p, p);
        for (Index k = 0; k < q; ++k) {
            sylvester.block(j * p, k * p, p, p).diagonal().array() -= both(p + k, p + j);
        }
    }
    const Small coupling = both.topRightCorner(p, q);
    const Small x = LuFactors(sylvester).solve(Small::Map(coupling.data(), p * q, 1));
    Small span(size, q);
    span << -Small::Map(x.data(), p, q), Small::Identity(q, q);
    Small turn = Small::Identity(size, size);
    for (Index j = 0; j < q; ++j) {
        for (Index k = size - 1; k > j; --k) {
            const auto rotation = rotation_onto(span(k - 1, j), span(k, j));
            span.applyOnTheLeft(k - 1, k, rotation.adjoint());
            turn.applyOnTheRight(k - 1, k, rotation);
        }
    }
    const Small turned = turn.transpose() * both * turn;
    if (!(turned.bottomLeftCorner(p, q).norm() <= exchange_roundings * epsilon * both.norm())) {
        return;
    }
    t.middleRows(i, size) = Small(turn.transpose() * t.middleRows(i, size));
    t.middleCols(i, size) = Small(t.middleCols(i, size) * turn);
    schur.vectors.middleCols(i, size) = Small(schur.vectors.middleCols(i, size) * turn);
    t.block(i + q, i, p, q).setZero();
    if (q == 2) {
        standardize_block(schur, i);
    }
    if (p == 2) {
        standardize_block(schur, i + q);
    }
}

}  // namespace

Complex Schur::value(Index i) const {
    const Index first = splits_pair(i) ? i - 1 : i;
    if (!splits_pair(first + 1)) {
        return form(i, i);
    }
    const double frequency =
        std::sqrt(std::abs(form(first, first + 1))) * std::sqrt(std::abs(form(first + 1, first)));
    return {form(first, first), i == first ? frequency : -frequency};
}

void Schur::order(Index count) {
    const auto start_of = [&](Index i) { return splits_pair(i) ? i - 1 : i; };
    for (Index done = 0; done < std::min(count, size()); done = whole_pairs(done + 1)) {
        Index place = 0;
        form.diagonal().tail(size() - done).minCoeff(&place);
        for (place = start_of(done + place); place > done;) {
            const Index before = start_of(place - 1);
            if (form(place, place) < form(before, before)) {
                exchange_blocks(*this, before, place - before, whole_pairs(place + 1) - place);
            }
            place = before;
        }
    }
}

Schur schur_decomposition(const Small& matrix) {
    if (matrix.size() == 0 || !matrix.allFinite()) {
        return {};
    }
    // Its shifts can cycle on a matrix with a pattern, which a change of basis takes away.
    constexpr int most_tries = 3;
    Schur schur{matrix, Small::Identity(matrix.rows(), matrix.cols())};
    Eigen::RealSchur<Small> solver(matrix);
    for (int attempt = 1; solver.info() != Eigen::Success; ++attempt) {
        if (attempt == most_tries) {
            return {};
        }
        for (Index i = 0; i + 1 < schur.size(); ++i) {
            rotate_plane(schur, i, 1, std::sin(static_cast<double>(attempt + i)));
        }
        solver.compute(schur.form);
    }
    schur = {solver.matrixT(), schur.vectors * solver.matrixU()};
    for (Index i = 0; i + 1 < schur.size(); ++i) {
        schur.form.col(i).tail(schur.size() - i - 2).setZero();
    }
    for (Index i = 0; i + 1 < schur.size(); ++i) {
        if (schur.splits_pair(i + 1)) {
            standardize_block(schur, i++);
        }
    }
    return schur;
}

// The norms include the diagonal, which keeps a triangular matrix from being scaled without end
// (James, Langou and Lowery 2014).
SmallVector balancing(Small matrix) {
    constexpr int most_sweeps = 100;
    SmallVector scales = SmallVector::Ones(matrix.rows());
    bool changed = true;
    for (int sweep = 0; changed && sweep < most_sweeps; ++sweep) {
        changed = false;
        for (Index i = 0; i < matrix.rows(); ++i) {
            const double ratio = matrix.row(i).norm() / matrix.col(i).norm();
            const int power = std::isnormal(ratio) ? static_cast<int>(std::log2(ratio) / 2) : 0;
            if (power != 0) {
                const double factor = std::ldexp(1.0, power);
                matrix.col(i) *= factor;
                matrix.row(i) /= factor;
                scales[i] *= factor;
                changed = true;
            }
        }
    }
    return scales;
}

LuFactors::LuFactors(const Small& matrix) {
    if (matrix.size() == 0) {
        return;
    }
    const Eigen::PartialPivLU<Small> lu(matrix);
    factors_ = lu.matrixLU();
    pivots_ = lu.permutationP();
    positive_ = factors_.diagonal().cwiseSign().prod() * pivots_.determinant() > 0;
}

Small LuFactors::solve(const Small& b) const {
    if (factors_.size() == 0) {
        return b;
    }
    Small x = pivots_ * b;
    factors_.triangularView<Eigen::UnitLower>().solveInPlace(x);
    factors_.triangularView<Eigen::Upper>().solveInPlace(x);
    return x;
}

}  // namespace phisd
