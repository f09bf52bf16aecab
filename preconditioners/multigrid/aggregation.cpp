#include "multigrid/aggregation.hpp"

#include <Eigen/SparseCore>

#include <utility>

namespace phisd::metrics {
namespace {

using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor, std::int32_t>;

/// Up to this size a level is factorised, which costs less than cycles on a large matrix.
constexpr Index most_factorised = 1500;

/// A coupling is strong if it pulls by this share of the strongest at its two ends.
constexpr double strong_share = 0.12;

/// Of the Jacobi step that smooths the prolongation.
constexpr double smoothing_weight = 2.0 / 3;

/// The strong couplings of each row, by their magnitudes.
Sparse strong_couplings(const Sparse& a) {
    Vector root(a.rows());
    for (Index i = 0; i < a.rows(); ++i) {
        for (Sparse::InnerIterator entry(a, i); entry; ++entry) {
            root[i] = std::max(root[i], entry.col() == i ? 0 : -entry.value());
        }
        root[i] = std::sqrt(root[i]);
    }
    Sparse strong = -a;
    strong.prune([&](Index i, Index j, double pull) {
        return i != j && pull > strong_share * root[i] * root[j];
    });
    return strong;
}

/// Each point's aggregate, or -1 if it has no strong coupling; and their number. A point whose
/// neighbours are all free founds one with them, and the rest join their strongest neighbour's.
std::pair<std::vector<std::int32_t>, std::int32_t> find_aggregates(const Sparse& strong) {
    std::vector<std::int32_t> founded(strong.rows(), -1);
    std::int32_t count = 0;
    for (Index i = 0; i < strong.rows(); ++i) {
        const std::span neighbours(strong.innerIndexPtr() + strong.outerIndexPtr()[i],
                                   strong.innerIndexPtr() + strong.outerIndexPtr()[i + 1]);
        if (founded[i] < 0 && !neighbours.empty() &&
            std::ranges::all_of(neighbours, [&](std::int32_t j) { return founded[j] < 0; })) {
            std::ranges::for_each(neighbours, [&](std::int32_t j) { founded[j] = count; });
            founded[i] = count++;
        }
    }
    std::vector<std::int32_t> joined = founded;
    for (Index i = 0; i < strong.rows(); ++i) {
        double strongest = 0;
        for (Sparse::InnerIterator entry(strong, i); founded[i] < 0 && entry; ++entry) {
            if (founded[entry.col()] >= 0 && entry.value() > strongest) {
                strongest = entry.value();
                joined[i] = founded[entry.col()];
            }
        }
    }
    return {std::move(joined), count};
}

/// The aggregates' indicators after a Jacobi step on the strong couplings. A row whose diagonal is
/// too small for them, as where H is indefinite, counts as balanced.
Sparse smoothed_prolongation(const Sparse& a) {
    const Sparse strong = strong_couplings(a);
    const auto [aggregate_of, count] = find_aggregates(strong);
    Sparse p(a.rows(), count);
    p.reserve(3 * a.rows());
    std::vector<std::pair<std::int32_t, double>> terms;
    for (Index i = 0; i < a.rows(); ++i) {
        p.startVec(i);
        if (aggregate_of[i] < 0) {
            continue;
        }
        const double diagonal = strong.row(i).sum() + std::max(0.0, a.row(i).sum());
        terms.assign(1, {aggregate_of[i], 1 - smoothing_weight});
        for (Sparse::InnerIterator entry(strong, i); entry; ++entry) {
            terms.emplace_back(aggregate_of[entry.col()],
                               smoothing_weight * entry.value() / diagonal);
        }
        std::ranges::sort(terms);
        for (auto term = terms.begin(); term != terms.end();) {
            const std::int32_t column = term->first;
            double sum = 0;
            for (; term != terms.end() && term->first == column; ++term) {
                sum += term->second;
            }
            if (column >= 0) {
                p.insertBack(i, column) = static_cast<float>(sum);
            }
        }
    }
    p.finalize();
    return p;
}

/// The diagonal makes up for the rounding of the rest, so that smooth vectors keep their curvature.
Level make_level(const Sparse& a, const Sparse& p, Vector mass) {
    const double largest = a.nonZeros() > 0 ? a.coeffs().abs().maxCoeff() : 0;
    Level level{.unit = std::isnormal(largest) ? largest : 1,
                .diagonal = Vector(a.rows()),
                .mass = std::move(mass),
                .radius = Vector(a.rows())};
    level.lower.index.reserve(a.nonZeros() / 2);
    level.lower.value.reserve(a.nonZeros() / 2);
    for (Index i = 0; i < a.rows(); ++i) {
        for (Sparse::InnerIterator entry(a, i); entry && entry.col() <= i; ++entry) {
            if (entry.col() == i) {
                level.diagonal[i] += entry.value();
                continue;
            }
            const auto rounded = static_cast<float>(entry.value() / level.unit);
            level.lower.index.push_back(entry.index());
            level.lower.value.push_back(rounded);
            for (const Index end : {i, Index{entry.col()}}) {
                level.diagonal[end] += entry.value() - level.unit * rounded;
                level.radius[end] += std::abs(entry.value());
            }
        }
        level.lower.start.push_back(static_cast<std::int32_t>(level.lower.index.size()));
    }
    level.prolongation = {{p.outerIndexPtr(), p.outerIndexPtr() + p.rows() + 1},
                          {p.innerIndexPtr(), p.innerIndexPtr() + p.nonZeros()},
                          {p.valuePtr(), p.valuePtr() + p.nonZeros()}};
    return level;
}

}  // namespace

Hierarchy aggregate(const SymmetricMatrix& matrix) {
    // Both triangles, and their products with the prolongation, must have 32-bit indices.
    constexpr Index most_entries = std::numeric_limits<std::int32_t>::max() / 8;
    if (std::ssize(matrix.value) > most_entries) {
        throw BadInput("the matrix is too large for multigrid; use fft on a grid, or else jacobi");
    }
    Sparse a =
        Eigen::Map<const Sparse>(matrix.size(), matrix.size(), std::ssize(matrix.value),
                                 matrix.start.data(), matrix.index.data(), matrix.value.data())
            .selfadjointView<Eigen::Lower>();
    Hierarchy hierarchy{.coarsest_mass = Vector(matrix.size(), 1.0)};
    Vector& mass = hierarchy.coarsest_mass;
    while (a.rows() > most_factorised) {
        const Sparse p = smoothed_prolongation(a);
        Vector lumped(p.cols());
        Eigen::VectorXd::Map(lumped.data(), p.cols()) =
            p.transpose() * Eigen::VectorXd::Map(mass.data(), p.rows());
        hierarchy.levels.push_back(make_level(a, p, std::exchange(mass, std::move(lumped))));
        a = Sparse(Sparse(p.transpose()) * Sparse(a * p));
    }
    for (Index i = 0; i < a.rows(); ++i) {
        for (Sparse::InnerIterator entry(a, i); entry; ++entry) {
            hierarchy.coarsest.add(entry.col(), entry.value());
        }
        hierarchy.coarsest.end_row();
    }
    return hierarchy;
}

}  // namespace phisd::metrics
