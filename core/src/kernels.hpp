// The loops under Space. Eigen fixes its instruction set when it is compiled; these are compiled
// for several and chosen when the program starts, so one build is both portable and fast.
#pragma once

#include <phisd/core/space.hpp>

namespace phisd::kernels {

/// The most rows in one call of `gram` or `combine`: a hundred such strips fit the L2 cache.
constexpr Index strip = 512;

/// sums[i + j * a.size()] += a[i] . b[j] over `rows` rows from `first`.
void gram(Space::Inputs a, Space::Inputs b, Index first, Index rows, double* sums);

/// Space::combine over `rows` rows from `first`. `scratch` has a strip for each output.
void combine(Space::Inputs in, const double* weights, Space::Outputs out, Index first, Index rows,
             double* scratch);

void add(double alpha, const double* a, double beta, const double* b, Index rows, double* out);
double squared_distance(const double* a, const double* b, Index rows);
bool all_finite(In values);

}  // namespace phisd::kernels
