// Incomplete Cholesky factorisation with a bound on the fill (Lin and Moré 1999). Eigen's has no
// such bound to set, and adds a shift of its own without telling.
#pragma once

#include "common/symmetric_matrix.hpp"

namespace phisd::metrics {

/// L D L' near A + shift I. Unknowns are eliminated from the last to the first, because the stored
/// rows of A are then the columns of L.
class IncompleteFactor {
public:
    /// A column of L keeps its largest entries: as many as A has there, and `fill` more.
    explicit IncompleteFactor(Index fill) : fill_(fill) {}

    /// False if a pivot is not clearly positive. With `compensate`, dropped entries are added to
    /// the diagonal in magnitude, so that a positive definite matrix cannot fail (Ajiz and Jennings
    /// 1984).
    [[nodiscard]] bool factorize(const SymmetricMatrix& a, double shift, bool compensate);

    void solve(In b, Out y) const;
    void apply(In v, Out mv) const;

    /// What the last factorisation cost, in solves.
    [[nodiscard]] double cost() const;

private:
    struct Entry {
        Index row = 0;
        double value = 0;
    };
    struct Elimination;

    /// Rows descend.
    [[nodiscard]] std::span<const Entry> entries(Index j) const {
        return {entries_.data() + end_[j + 1], entries_.data() + end_[j]};
    }

    Index fill_;
    std::vector<Entry> entries_;
    std::vector<Index> end_;
    Vector pivots_;
    double operations_ = 0;
};

}  // namespace phisd::metrics
