#include "csr.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace phisd::loader {

namespace {

/// Mirrored entries may differ by this fraction of themselves, as differenced ones do,
constexpr double mirror_tolerance = 1e-3;
/// or by this fraction of the largest entry, which covers terms that cancel.
constexpr double cancellation_tolerance = 1e-7;

class MatrixCheck {
public:
    MatrixCheck(const Instance& instance, const char* call, const phisd_csr& matrix)
        : instance_(instance), call_(call), m_(matrix) {}

    void shape(Index rows) const {
        if (m_.rows != rows) {
            fault(fmt::format("{} rows for {} unknowns", m_.rows, rows));
        }
        if (m_.row_start == nullptr ||
            (m_.entries > 0 && (m_.column == nullptr || m_.value == nullptr))) {
            fault("a null array");
        }
        if (m_.row_start[0] != 0 || m_.row_start[rows] != m_.entries) {
            fault(fmt::format("row_start from {} to {}, not from 0 to entries = {}",
                              m_.row_start[0], m_.row_start[rows], m_.entries));
        }
        const Index* end = m_.row_start + rows + 1;
        if (const Index* fall = std::is_sorted_until(m_.row_start, end); fall != end) {
            fault(fmt::format("a row_start that falls at row {}", fall - m_.row_start));
        }
    }

    /// Returns the largest magnitude.
    [[nodiscard]] double entries(Index columns) const {
        double largest = 0;
        for (Index i = 0; i < m_.rows; ++i) {
            Index previous = -1;
            for (Index e = m_.row_start[i]; e < m_.row_start[i + 1]; ++e) {
                const Index j = m_.column[e];
                if (j <= previous || j >= columns || !std::isfinite(m_.value[e])) [[unlikely]] {
                    bad_entry(i, j, previous, columns);
                }
                previous = j;
                largest = std::max(largest, std::abs(m_.value[e]));
            }
        }
        return largest;
    }

    /// Going down the rows meets each row's lower entries in their order, so one cursor a row
    /// finds every mirror image without a search. A missing entry counts as zero.
    void symmetry(double largest) const {
        const auto compare = [&](Index i, Index j, double entry, double mirror) {
            if (entry != mirror) [[unlikely]] {
                compare_unequal(i, j, entry, mirror, largest);
            }
        };
        std::vector<Index> cursor(m_.row_start, m_.row_start + m_.rows);
        for (Index i = 0; i < m_.rows; ++i) {
            for (Index e = cursor[i]; e < m_.row_start[i + 1]; ++e) {
                const Index j = m_.column[e];
                if (j < i) {
                    compare(i, j, m_.value[e], 0);
                } else if (j > i) {
                    Index& next = cursor[j];
                    for (; next < m_.row_start[j + 1] && m_.column[next] < i; ++next) {
                        compare(j, m_.column[next], m_.value[next], 0);
                    }
                    const bool stored = next < m_.row_start[j + 1] && m_.column[next] == i;
                    compare(i, j, m_.value[e], stored ? m_.value[next++] : 0);
                }
            }
        }
    }

private:
    [[noreturn]] void fault(const std::string& what) const { instance_.fault(call_, what); }

    [[noreturn]] void bad_entry(Index i, Index j, Index previous, Index columns) const {
        if (j < 0 || j >= columns) {
            fault(fmt::format("column {} in row {}, outside 0 to {}", j, i, columns - 1));
        }
        if (j <= previous) {
            fault(fmt::format("column {} after column {} in row {}; they must ascend", j, previous,
                              i));
        }
        fault(fmt::format("NaN or infinity at ({}, {})", i, j));
    }

    void compare_unequal(Index i, Index j, double entry, double mirror, double largest) const {
        if (std::abs(entry - mirror) >
            mirror_tolerance * std::abs(entry) + cancellation_tolerance * largest) {
            fault(
                fmt::format("{:.6g} at ({}, {}) but {:.6g} at ({}, {}); the matrix must be "
                            "symmetric, with both triangles stored",
                            entry, i, j, mirror, j, i));
        }
    }

    const Instance& instance_;
    const char* call_;
    const phisd_csr& m_;
};

}  // namespace

SparseView checked_matrix(const Instance& instance, const char* call, const phisd_csr& matrix,
                          const Traits& traits, bool symmetric) {
    const ActiveCall active = instance.reading(call);
    const MatrixCheck check(instance, call, matrix);
    check.shape(traits.size);
    const double largest = check.entries(traits.partition.total);
    if (symmetric && traits.partition.ranks == 1) {
        check.symmetry(largest);
    }
    const auto entries = static_cast<std::size_t>(matrix.entries);
    return {{matrix.row_start, static_cast<std::size_t>(matrix.rows) + 1},
            {matrix.column, entries},
            {matrix.value, entries}};
}

}  // namespace phisd::loader
