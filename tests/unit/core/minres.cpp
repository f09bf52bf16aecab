// MINRES on a diagonal matrix with entries of both signs.
#include "solvers/minres.hpp"

#include "fixtures.hpp"

namespace {

struct SignedDiagonal : phisd::SymmetricOperator {
    using SymmetricOperator::SymmetricOperator;

    static double entry(phisd::Index i) { return static_cast<double>(i * i) - 10; }
    void apply(phisd::ConstBlock v, phisd::Block out) override {
        ++products;
        for (phisd::Index i = 0; i < v.rows; ++i) {
            out.col(0)[i] = entry(i) * v.col(0)[i];
        }
    }
    int products = 0;
};

}  // namespace

TEST_CASE("MINRES solves an indefinite system outside the locked directions") {
    using namespace phisd;
    constexpr Index size = 200;
    VectorLayout layout(size);
    Space space(layout);
    SignedDiagonal a(space);
    Vector axis(size);
    axis[7] = 1;
    a.locked.add(space, axis);
    const Preconditioner shifted{"shifted", [](ConstBlock b, Block out) {
                                     for (Index i = 0; i < b.rows; ++i) {
                                         out.col(0)[i] =
                                             b.col(0)[i] / (SignedDiagonal::entry(i) + 20);
                                     }
                                 }};
    const Vector b(size, 1.0);
    Vector x(size);

    CHECK_FALSE(minres(a, shifted, b, 1e-12, 3, x));
    a.products = 0;
    REQUIRE(minres(a, shifted, b, 1e-12, size, x));
    CHECK(a.products < 40);
    for (Index i = 0; i < size; ++i) {
        CHECK(std::abs(x[i] * SignedDiagonal::entry(i) - (i == 7 ? 0 : 1)) < 1e-9);
    }
}
