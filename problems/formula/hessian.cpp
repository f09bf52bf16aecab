#include "hessian.hpp"

namespace phisd::formula {

SparseHessian::SparseHessian(Index n, std::span<const Index> rows, std::span<const Term> slopes) {
    // The lower triangle is mirrored, so that the matrix is symmetric to the bit. Taking its rows
    // in order leaves the columns of every row ascending.
    const std::vector<Partials> derivatives = jacobian(slopes);
    std::vector<Partials> symmetric(n);
    for (Index row = 0, next = 0; row < n; ++row) {
        Term diagonal = slopes.front().number(0);
        if (next < std::ssize(rows) && rows[next] == row) {
            for (const auto& [column, entry] : derivatives[next++]) {
                if (column == row) {
                    diagonal = entry;
                } else if (column < row && entry.constant() != 0.0) {
                    symmetric[row].push_back({column, entry});
                    symmetric[column].push_back({row, entry});
                }
            }
        }
        symmetric[row].push_back({row, diagonal});
    }
    lay_out(symmetric);
}

void SparseHessian::lay_out(std::span<const Partials> rows) {
    std::vector<Term> entries;
    for (const Partials& row : rows) {
        for (const auto& [column, entry] : row) {
            matrix_.add(column, 0);
            entries.push_back(entry);
        }
        matrix_.end_row();
    }
    entries_ = Tape(entries);
}

const plugin::Csr* SparseHessian::at(In x) {
    if (!entries_.run(x)) {
        return nullptr;
    }
    for (Index i = 0; i < std::ssize(matrix_.value); ++i) {
        matrix_.value[i] = entries_[i];
    }
    return &matrix_;
}

}  // namespace phisd::formula
