// Each solver on a plain matrix: tridiag(-1, d, -1), whose eigenvalues are d - 2 cos(j pi / (n +
// 1)).
#include "solvers/davidson.hpp"
#include "solvers/deflated_cg.hpp"
#include "solvers/lanczos.hpp"
#include "solvers/pencil.hpp"

#include "fixtures.hpp"

namespace {

using namespace phisd;

constexpr Index order = 120;
constexpr double diagonal_entry = 1.995;  // Two eigenvalues are negative.

double chain_eigenvalue(Index j) {
    return diagonal_entry -
           2 * std::cos(static_cast<double>(j + 1) * std::numbers::pi / (order + 1));
}

Eigen::Map<const Small> as_matrix(ConstBlock block) { return {block.data, block.rows, block.cols}; }

struct Chain : SymmetricOperator {
    explicit Chain(Space& vectors) : SymmetricOperator(vectors) {
        matrix.diagonal(1).setConstant(-1);
        matrix.diagonal(-1).setConstant(-1);
    }
    void apply(ConstBlock v, Block out) override {
        Small::Map(out.data, out.rows, out.cols) = matrix.lazyProduct(as_matrix(v));
    }
    Small matrix = diagonal_entry * Small::Identity(order, order);
};

struct PlainMatrix {
    /// M is this multiple of the identity.
    static constexpr double scale = 4;

    VectorLayout layout{order};
    Space space{layout};
    Chain chain{space};
    RandomVectors random;
    Preconditioner m{"scaled",
                     [](ConstBlock b, Block out) {
                         Small::Map(out.data, b.rows, b.cols) = as_matrix(b) / scale;
                     },
                     [](ConstBlock v, Block out) {
                         Small::Map(out.data, v.rows, v.cols) = as_matrix(v) * scale;
                     }};
    Modes modes{chain, random};

    void find_modes(Index count, double residual) {
        modes.select(count, 0);
        REQUIRE(modes.refine(
            &m, [=](Index /*i*/) { return residual; }, 10000));
    }
};

}  // namespace

TEST_CASE_FIXTURE(PlainMatrix, "LOBPCG finds the lowest eigenpairs") {
    find_modes(4, 1e-8);
    CHECK_FALSE(modes.exact());
    for (Index j = 0; j < 4; ++j) {
        const SmallVector v = as_matrix(modes.vectors()).col(j);
        CHECK(v.norm() == doctest::Approx(1));
        CHECK((chain.matrix * v - chain_eigenvalue(j) * v).norm() < 2e-8);
    }
}

TEST_CASE_FIXTURE(PlainMatrix, "deflated CG solves an indefinite system, or says that it cannot") {
    DeflatedCg cg(chain);
    const Vector b = fixtures::wobble(order, 1);
    Vector s(order);
    Vector r = b;
    CHECK(cg.solve({}, m, {.tolerance = 1e-10, .most_iterations = 1000}, r, s) ==
          DeflatedCg::Outcome::negative_curvature);
    const SmallVector direction = as_matrix(r);
    CHECK(direction.dot(chain.matrix * direction) <= 0);

    find_modes(3, 1e-4);
    r = b;
    const SmallVector along = gram(space, inputs(modes.vectors()), inputs(b));
    const DeflatedCg::Task task{.pivots = modes.values(),
                                .amplitudes = along.cwiseQuotient(modes.values()),
                                .tolerance = 1e-10,
                                .most_iterations = 1000};
    CHECK(cg.solve(modes.pairs(), m, task, r, s) == DeflatedCg::Outcome::converged);
    CHECK((chain.matrix * as_matrix(s) - as_matrix(b)).norm() < 1e-8);
}

TEST_CASE_FIXTURE(PlainMatrix, "the pencil's vectors solve A v = mu M v, and are M-orthonormal") {
    Columns frame(order, 3);
    lowest_pencil_vectors(chain, m, random, frame.view());
    for (Index j = 0; j < 3; ++j) {
        const SmallVector v = as_matrix(frame.view()).col(j);
        CHECK(scale * v.squaredNorm() == doctest::Approx(1));
        CHECK((chain.matrix * v - chain_eigenvalue(j) * v).norm() < 1e-7);
    }
}

TEST_CASE_FIXTURE(PlainMatrix, "Davidson's method finds the lowest eigenvalues") {
    const DavidsonProblem problem{
        .product = [&](const SmallVector& v) -> SmallVector { return chain.matrix * v; },
        .random_vector =
            [&] {
                SmallVector v(order);
                random.next(space, Out(v.data(), order));
                return v;
            },
        .update = [] {},
        .precondition = [](const SmallVector& residual, double /*value*/) { return residual; },
        .tolerance = [](double /*value*/) { return 1e-14; }};
    const Decomposition ritz = davidson(problem, {}, 2, order);
    REQUIRE(ritz.values.size() == 2);
    CHECK(ritz.values[0] == doctest::Approx(chain_eigenvalue(0)).scale(0));
    CHECK(ritz.values[1] == doctest::Approx(chain_eigenvalue(1)).scale(0));
}

TEST_CASE("a tridiagonal matrix has its inertia, lowest pairs and solutions") {
    Tridiagonal chain{Vector(order, diagonal_entry), Vector(order, -1.0)};
    chain.beside.front() = 0;
    CHECK(chain.count_below(0) == 2);
    CHECK(chain.count_below(4) == order);
    CHECK(chain.eigenvalue(50) == doctest::Approx(chain_eigenvalue(50)).epsilon(2e-4));
    const auto [values, vectors] = chain.lowest(3);
    for (Index j = 0; j < 3; ++j) {
        CHECK(std::abs(values[j] / chain_eigenvalue(j) - 1) < 1e-6);
        CHECK((chain.times(vectors.col(j)) - values[j] * vectors.col(j)).norm() < 1e-5);
    }
    const SmallVector b = SmallVector::LinSpaced(order, -1, 2);
    const SmallVector x = chain.solve(0.3, b);
    CHECK((chain.times(x) - 0.3 * x - b).norm() < 1e-9);
}

TEST_CASE_FIXTURE(PlainMatrix, "Lanczos solves an indefinite system within its symmetry") {
    const Vector even(order, 1.0);
    Lanczos lanczos(chain);
    CHECK_FALSE(lanczos.run(even, &m, 1e-10, 5));
    REQUIRE(lanczos.run(even, &m, 1e-10, order));
    CHECK(lanczos.matrix().size() == order / 2);
    CHECK(lanczos.matrix().count_below(0) == 1);  // The second mode is odd.
    Vector x(order);
    lanczos.expand(lanczos.matrix().solve(0, lanczos.right_side()), x);
    CHECK((chain.matrix * SmallVector::Map(x.data(), order) - SmallVector::Ones(order)).norm() <
          1e-7);
}
