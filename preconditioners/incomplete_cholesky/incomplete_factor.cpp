#include "incomplete_cholesky/incomplete_factor.hpp"

#include <utility>

namespace phisd::metrics {

/// The working state of a left-looking factorisation.
struct IncompleteFactor::Elimination {
    static constexpr Index none = -1;

    explicit Elimination(Index n) : slot(n, none), head(n, none), next(n), cursor(n) {}

    void add(Index row, double value) {
        if (slot[row] == none) {
            slot[row] = std::ssize(column);
            column.push_back({row, 0});
        }
        column[slot[row]].value += value;
    }

    /// Files a finished column under the row of its entry at `position`, if it has one.
    void enlist(const IncompleteFactor& factor, Index j, Index position) {
        cursor[j] = position;
        if (position < factor.end_[j]) {
            next[j] = std::exchange(head[factor.entries_[position].row], j);
        }
    }

    /// Sets `column` to column j of the Schur complement, off its diagonal.
    void form(const SymmetricMatrix& a, IncompleteFactor& factor, Index j) {
        column.clear();
        for (Index p = a.start[j]; p < a.start[j + 1] - 1; ++p) {
            add(a.index[p], a.value[p]);
        }
        for (Index k = head[j]; k != none;) {
            const Index following = next[k];
            const double scale = factor.entries_[cursor[k]].value * factor.pivots_[k];
            for (Index p = cursor[k] + 1; p < factor.end_[k]; ++p) {
                add(factor.entries_[p].row, -scale * factor.entries_[p].value);
            }
            factor.operations_ += static_cast<double>(factor.end_[k] - cursor[k]);
            enlist(factor, k, cursor[k] + 1);
            k = following;
        }
        for (const Entry& entry : column) {
            slot[entry.row] = none;
        }
    }

    /// Moves the largest entries to the front, rows descending, and returns them.
    std::span<const Entry> select(Index most) {
        const auto kept = column.begin() + std::min(most, std::ssize(column));
        std::ranges::nth_element(column, kept, std::greater(), [](const Entry& entry) {
            return std::pair(std::abs(entry.value), entry.row);
        });
        std::ranges::sort(column.begin(), kept, std::greater(), &Entry::row);
        return {column.begin(), kept};
    }

    std::vector<Entry> column;
    std::vector<Index> slot;    ///< Where each row is in `column`.
    std::vector<Index> head;    ///< The first column whose next entry is in each row.
    std::vector<Index> next;    ///< The column after each in that list.
    std::vector<Index> cursor;  ///< Each column's next entry.
};

bool IncompleteFactor::factorize(const SymmetricMatrix& a, double shift, bool compensate) {
    const Index n = a.size();
    entries_.clear();
    end_.assign(n + 1, 0);
    pivots_.resize(n);
    operations_ = 0;
    for (Index j = 0; j < n; ++j) {
        pivots_[j] = a.diagonal(j) + shift;
    }
    Elimination work(n);
    for (Index j = n - 1; j >= 0; --j) {
        work.form(a, *this, j);
        const auto kept = work.select(a.start[j + 1] - a.start[j] - 1 + std::min(fill_, n));
        if (compensate) {
            for (const Entry& dropped : std::span(work.column).subspan(kept.size())) {
                pivots_[j] += std::abs(dropped.value);
                pivots_[dropped.row] += std::abs(dropped.value);
            }
        }
        // Each unknown eliminated so far may have left its rounding error in this pivot.
        const double noise = rounding_level * static_cast<double>(n - j);
        if (!(pivots_[j] > noise * (std::abs(a.diagonal(j)) + shift))) {
            return false;
        }
        for (const Entry& entry : kept) {
            entries_.push_back({entry.row, entry.value / pivots_[j]});
            pivots_[entry.row] -= entry.value * entries_.back().value;
        }
        end_[j] = std::ssize(entries_);
        work.enlist(*this, j, end_[j + 1]);
    }
    return true;
}

void IncompleteFactor::solve(In b, Out y) const {
    std::ranges::copy(b, y.begin());
    for (Index j = std::ssize(b) - 1; j >= 0; --j) {
        const double known = y[j];
        for (const Entry& entry : entries(j)) {
            y[entry.row] -= entry.value * known;
        }
    }
    for (Index j = 0; j < std::ssize(b); ++j) {
        double sum = y[j] / pivots_[j];
        for (Index p = end_[j] - 1; p >= end_[j + 1]; --p) {  // The newest unknown comes last.
            sum -= entries_[p].value * y[entries_[p].row];
        }
        y[j] = sum;
    }
}

void IncompleteFactor::apply(In v, Out mv) const {
    for (Index j = 0; j < std::ssize(v); ++j) {
        double sum = v[j];
        for (const Entry& entry : entries(j)) {
            sum += entry.value * v[entry.row];
        }
        mv[j] = pivots_[j] * sum;
        for (const Entry& entry : entries(j)) {
            mv[entry.row] += entry.value * mv[j];
        }
    }
}

double IncompleteFactor::cost() const {
    // Assembling, selecting and sorting an entry take about this many steps of a solve.
    constexpr double work_per_entry = 20;
    const auto stored = static_cast<double>(entries_.size() + pivots_.size());
    return (2 * operations_ + work_per_entry * stored) / (2 * stored);
}

}  // namespace phisd::metrics
