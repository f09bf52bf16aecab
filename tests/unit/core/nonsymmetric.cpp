// The algebra of matrices that are not symmetric, each part by its defining equation.
#include "solvers/gmres.hpp"
#include "verify/jacobian/pseudospectrum.hpp"

#include "fixtures.hpp"

namespace {

using namespace phisd;

Small random_square(Index n, std::uint64_t seed) {
    VectorLayout layout(n * n);
    Small matrix(n, n);
    Space(layout).randomize(seed, 0, {matrix.data(), static_cast<std::size_t>(n * n)});
    return matrix;
}

void check_ordered_schur(const Small& matrix) {
    const Index n = matrix.rows();
    Schur schur = schur_decomposition(matrix);
    REQUIRE(schur.size() == n);
    schur.order(n);
    CHECK((matrix * schur.vectors - schur.vectors * schur.form).norm() <= 1e-13 * matrix.norm());
    CHECK((schur.vectors.transpose() * schur.vectors).isIdentity(1e-13));
    for (Index i = 0; i < n; ++i) {
        CHECK(schur.form.col(i).tail(n - schur.whole_pairs(i + 1)).isZero(0));
        CHECK(schur.value(i).real() >= schur.value(std::max<Index>(i - 1, 0)).real() - 1e-12);
        CHECK((!schur.splits_pair(i) || schur.value(i) == std::conj(schur.value(i - 1))));
    }
}

/// Upwind differences of advection and diffusion.
struct Upwind : SymmetricOperator {
    using SymmetricOperator::SymmetricOperator;
    void apply(ConstBlock v, Block out) override {
        for (Index j = 0; j < v.cols; ++j) {
            for (Index i = 0; i < v.rows; ++i) {
                out.col(j)[i] = 3 * v.col(j)[i] - (i > 0 ? 2 * v.col(j)[i - 1] : 0) -
                                (i + 1 < v.rows ? v.col(j)[i + 1] : 0);
            }
        }
    }
};

}  // namespace

TEST_CASE("a Schur form is ordered by real parts, with its pairs together") {
    for (Index n = 1; n <= 30; ++n) {
        check_ordered_schur(random_square(n, n));
    }
    Small cycle = Small::Zero(6, 6);
    Small twins = Small::Zero(6, 6);
    for (Index i = 0; i < 6; ++i) {
        cycle(i, (i + 1) % 6) = 1;
        twins(i, i ^ 1) = i % 2 == 0 ? 2 : -2;
    }
    check_ordered_schur(cycle);
    check_ordered_schur(twins);
    check_ordered_schur(Small::Zero(3, 3));
}

TEST_CASE("GMRES solves with a complex shift, across restarts") {
    constexpr Index n = 400;
    VectorLayout layout(n);
    Space space(layout);
    Upwind a(space);
    const Complex shift(0.01, 0.02);
    Columns b(n, 2);
    space.randomize(0, 0, b.col(0));
    Columns x = b;
    Columns image = b;
    CHECK_FALSE(deflated_gmres(a, {}, shift, nullptr, b.view(), x.view(), {1e-9, 200}).converged);
    REQUIRE(deflated_gmres(a, {}, shift, nullptr, b.view(), x.view(), {1e-9, 5000}).converged);
    a.apply(x.view(), image.view());
    double squares = 0;
    for (Index i = 0; i < n; ++i) {
        squares += std::norm(Complex(image.col(0)[i], image.col(1)[i]) - b.col(0)[i] +
                             shift * Complex(x.col(0)[i], x.col(1)[i]));
    }
    CHECK(std::sqrt(squares) <= 1.1e-9);
}

TEST_CASE("an error of e moves the eigenvalue of a Jordan block of size m by its m-th root") {
    for (const Index m : {1, 2, 4}) {
        constexpr double error = 1e-12;
        const double moved = std::pow(error, 1.0 / static_cast<double>(m));
        const auto region = [&](double value) {
            Small form = value * Small::Identity(m, m);
            form.topRightCorner(m - 1, m - 1).diagonal().setOnes();
            return Pseudospectrum({form}, error * Eigen::MatrixXcd::Identity(m, m));
        };
        CHECK(region(1).radius(0) >= moved);
        CHECK(region(1).radius(0) <= 4 * moved);
        CHECK(region(0.9 * moved).point_on_axis().has_value());
        CHECK_FALSE(region(4 * moved).point_on_axis().has_value());
    }
}
