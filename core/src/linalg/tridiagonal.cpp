#include "linalg/tridiagonal.hpp"

#include <array>

namespace phisd {

namespace {

/// Shifts whose pivots are formed side by side, since a division waits long for the one before.
constexpr std::size_t sections = 7;
constexpr double section_accuracy = 1e-4;

}  // namespace

double Tridiagonal::norm_bound() const {
    double bound = std::numeric_limits<double>::min();
    for (Index i = 0; i < size(); ++i) {
        const double next = i + 1 < size() ? beside[i + 1] : 0;
        bound = std::max(bound, std::abs(diagonal[i]) + std::abs(beside[i]) + std::abs(next));
    }
    return bound;
}

// A zero pivot makes the next one infinite and the one after that finite again, so the count holds.
Index Tridiagonal::count_below(double shift) const {
    Index count = 0;
    double pivot = 1;
    for (Index i = 0; i < size(); ++i) {
        pivot = diagonal[i] - shift - beside[i] * beside[i] / pivot;
        count += pivot < 0 ? 1 : 0;
    }
    return count;
}

double Tridiagonal::eigenvalue(Index i) const {
    using Row = Eigen::Array<double, sections + 1, 1>;
    const double bound = norm_bound();
    double low = -bound;
    double high = bound;
    while (high - low > section_accuracy * std::abs(high + low) + 16 * epsilon * bound) {
        const Row shifts = Row::LinSpaced(low + (high - low) / (sections + 1), high);
        Row pivots = Row::Ones();
        Row counts = Row::Zero();
        for (Index row = 0; row < size(); ++row) {
            pivots = diagonal[row] - shifts - beside[row] * beside[row] / pivots;
            counts += (pivots < 0).cast<double>();
        }
        const Index passed = (counts.head<sections>() <= static_cast<double>(i)).count();
        low = passed > 0 ? shifts[passed - 1] : low;
        high = shifts[passed];
    }
    return (low + high) / 2;
}

Decomposition Tridiagonal::lowest(Index count) const {
    Decomposition pairs{SmallVector(count), Small(size(), count)};
    for (Index i = 0; i < count; ++i) {
        const double shift = eigenvalue(i);
        const auto earlier = pairs.vectors.leftCols(i);
        SmallVector v = SmallVector::LinSpaced(size(), 1, 2);
        for (int pass = 0; pass < 2; ++pass) {
            v = solve(shift, std::move(v));
            if (i > 0) {
                v -= earlier * (earlier.transpose() * v);
            }
            v.normalize();
        }
        pairs.values[i] = v.dot(times(v));
        pairs.vectors.col(i) = v;
    }
    return pairs;
}

SmallVector Tridiagonal::times(const SmallVector& v) const {
    SmallVector image(size());
    for (Index i = 0; i < size(); ++i) {
        image[i] = diagonal[i] * v[i] + (i > 0 ? beside[i] * v[i - 1] : 0) +
                   (i + 1 < size() ? beside[i + 1] * v[i + 1] : 0);
    }
    return image;
}

// Without pivoting. Raising a tiny pivot changes T by no more than the growth of errors would.
SmallVector Tridiagonal::solve(double shift, SmallVector b) const {
    const double least_pivot = 1e-13 * norm_bound();
    SmallVector inverses(size());
    for (Index i = 0; i < size(); ++i) {
        const double multiplier = i > 0 ? beside[i] * inverses[i - 1] : 0;
        const double pivot = diagonal[i] - shift - multiplier * beside[i];
        inverses[i] = 1 / (std::abs(pivot) > least_pivot ? pivot : least_pivot);
        b[i] -= i > 0 ? multiplier * b[i - 1] : 0;
    }
    for (Index i = size() - 1; i >= 0; --i) {
        b[i] = (b[i] - (i + 1 < size() ? beside[i + 1] * b[i + 1] : 0)) * inverses[i];
    }
    return b;
}

}  // namespace phisd
