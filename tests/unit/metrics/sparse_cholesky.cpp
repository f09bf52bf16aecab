#include "common/sparse_cholesky.hpp"

#include <doctest/doctest.h>

#include <filesystem>

namespace phisd::metrics {
namespace {

using Layout = SparseCholesky::Layout;

/// The graph Laplacian of a square grid, with uneven weights so that rounding blurs its null
/// vector.
plugin::Csr weighted_grid(Index side, double scale) {
    plugin::Csr a;
    for (Index i = 0; i < side * side; ++i) {
        const auto weight = [&](Index j, bool inside) {
            return inside ? scale * (2 + scatter(i + j)) : 0;
        };
        const std::array<Index, 5> columns{i - side, i - 1, i, i + 1, i + side};
        std::array<double, 5> row{-weight(i - side, i >= side), -weight(i - 1, i % side > 0), 0,
                                  -weight(i + 1, (i + 1) % side > 0),
                                  -weight(i + side, i + side < side * side)};
        row[2] = -std::accumulate(row.begin(), row.end(), 0.0);
        for (int p = 0; p < 5; ++p) {
            if (row[p] != 0) {
                a.add(columns[p], row[p]);
            }
        }
        a.end_row();
    }
    return a;
}

plugin::Csr two_by_two(double first, double off, double second) {
    return {{0, 2, 4}, {0, 1, 0, 1}, {first, off, off, second}};
}

Index running_threads() {
    return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {});
}

TEST_CASE("a Cholesky solve inverts the matrix, for any block and after a change of pattern") {
    for (const Layout layout : {Layout::simplicial, Layout::supernodal}) {
        SparseCholesky cholesky(1, layout);
        for (const Index side : {1, 7, 30, 7}) {
            const plugin::Csr a = weighted_grid(side, 1);
            const Index n = side * side;
            cholesky.assign(a.view());
            REQUIRE(cholesky.factorize(0.5));
            for (const Index count : {1, 3, 9, 1}) {
                Vector b(count * n);
                Vector y(count * n);
                std::ranges::generate(b, [i = 0]() mutable { return scatter(i++); });
                cholesky.solve(count, b, y);
                double worst = 0;
                for (Index i = 0; i < count * n; ++i) {
                    double product = 0.5 * y[i];
                    for (Index p = a.row_start[i % n]; p < a.row_start[i % n + 1]; ++p) {
                        product += a.value[p] * y[i - i % n + a.column[p]];
                    }
                    worst = std::max(worst, std::abs(product - b[i]));
                }
                CHECK(worst < 1e-13);
            }
        }
    }
}

TEST_CASE("indefinite, singular and undefined matrices have no Cholesky factor") {
    for (const Layout layout : {Layout::simplicial, Layout::supernodal}) {
        SparseCholesky cholesky(1, layout);
        const auto factorizes = [&](const plugin::Csr& a, double shift = 0) {
            cholesky.assign(a.view());
            return cholesky.factorize(shift);
        };
        CHECK_FALSE(factorizes(two_by_two(1, 2, 1)));
        CHECK(factorizes(two_by_two(1, 2, 1), 1.001));
        CHECK_FALSE(factorizes(two_by_two(1, 0, std::nan(""))));
        CHECK(factorizes(two_by_two(1e-20, 0, 1e20)));
        for (const double scale : {1e-9, 0.7, 1e9}) {
            for (Index side = 2; side < 40; side += 3) {
                CHECK_FALSE(factorizes(weighted_grid(side, scale)));
                CHECK(factorizes(weighted_grid(side, scale), 1e-11 * scale));
            }
        }
    }
}

TEST_CASE("one thread means that CHOLMOD starts no more") {
    const Index before = running_threads();
    SparseCholesky cholesky(1, Layout::supernodal);
    cholesky.assign(weighted_grid(120, 1).view());
    REQUIRE(cholesky.factorize(1));
    CHECK(running_threads() <= before);
}

}  // namespace
}  // namespace phisd::metrics
