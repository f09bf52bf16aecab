#include <phisd/core/space.hpp>

#include "fixtures.hpp"
#include "linalg/workspace.hpp"

using namespace phisd;
using namespace phisd::fixtures;

TEST_CASE("the block kernels equal plain loops, for every shape of tile and tail") {
    for (const Index n : {1, 37, 17001}) {
        Energy problem = diagonal_quadratic(Vector(n, 1), 2);
        Space space(problem);
        for (Index count = 1; count <= 14; ++count) {
            Columns block(n, count);
            block.values = wobble(n * count, 1);
            const Columns before = block;
            Vector weights = wobble(count * count, 1);
            for (Index j = 0; j < count / 2; ++j) {
                weights[j * count] = 0;  // Some groups of outputs leave an input out.
            }
            std::vector<double*> columns;
            for (Index j = 0; j < count; ++j) {
                columns.push_back(block.col(j).data());
            }
            Vector products(count * count);
            space.combine_then_gram(columns, weights, columns, columns, columns, products);

            Vector errors = block.values;
            for (Index j = 0; j < count; ++j) {
                for (Index i = 0; i < count; ++i) {
                    for (Index r = 0; r < n; ++r) {
                        errors[r + j * n] -= before.col(i)[r] * weights[i + j * count];
                        products[i + j * count] -= block.col(i)[r] * block.col(j)[r];
                    }
                }
            }
            CHECK(largest(errors) < 1e-13);
            CHECK(largest(products) < 1e-11 * n);
        }
    }
}

TEST_CASE("scratch vectors never overlap, and take turns in the same memory") {
    Energy problem = diagonal_quadratic(Vector(10, 1));
    Space space(problem);
    const double* first = Scratch(space, 4).view().data;
    std::optional<Scratch> one(space);
    const Scratch two(space, 2);
    CHECK(one->view().data == first);
    CHECK(two.view().data == first + 10);
    one.reset();
    CHECK(Scratch(space).view().data == first);
    const Scratch too_wide(space, 2);
    CHECK((too_wide.view().data < first || too_wide.view().data >= first + 40));
}
