// The index check, with no search.
#include "verify/index_check.hpp"

#include "fixtures.hpp"

using namespace phisd;
using namespace phisd::fixtures;

TEST_CASE("the check alone counts the negative eigenvalues, whatever index it expects") {
    for (const Index n : {40, 400}) {
        Vector entries(n);
        std::iota(entries.begin(), entries.end(), -2.5);
        Energy problem = diagonal_quadratic(entries);
        Diagonal identity;
        for (const Index expected : {0, 3, 5}) {
            const Spectrum spectrum = check_index(problem, identity, Vector(n), {expected});
            CHECK(spectrum.complete);
            CHECK(verdict(spectrum, expected).first ==
                  (expected == 3 ? Status::converged : Status::wrong_index));
            REQUIRE(spectrum.eigenvalues.size() == 4);
            for (Index j = 0; j < 4; ++j) {
                const Spectrum::Eigenvalue& found = spectrum.eigenvalues[j];
                CHECK(std::abs(found.value - entries[j]) <= found.error + 1e-12);
                CHECK(found.error < 0.01);
                CHECK(found.sign == (j < 3 ? Sign::negative : Sign::positive));
            }
        }
    }
}

TEST_CASE("the check alone gives no verdict far from a critical point, or outside the domain") {
    Energy problem(2, double_well(1));
    Diagonal identity;
    CHECK(verdict(check_index(problem, identity, Vector{0, 0}), 1).first == Status::converged);
    CHECK(verdict(check_index(problem, identity, Vector{0, 0.5}), 1).first == Status::degenerate);
    problem.domain = [](In x) { return x[0] > 1; };
    CHECK_THROWS_AS(check_index(problem, identity, Vector{0, 0}), BadInput);
}
