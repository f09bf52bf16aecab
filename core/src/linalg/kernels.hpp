// The loops under Space. Eigen fixes its instruction set when it is compiled; these are compiled
// for several and chosen when the program starts, so one build is both portable and fast.
#pragma once

#include <phisd/core/vector_space.hpp>

namespace phisd::kernels {

/// The most rows in one call of `gram` or `combine`: a hundred such strips fit the L2 cache.
constexpr Index strip = 512;

/// sums[i + j * a.size()] += a[i] . b[j] over `rows` rows from `first`.
void gram(Space::Inputs a, Space::Inputs b, Index first, Index rows, double* sums);

/// The weights of a Space::combine, by groups of outputs that are summed together in registers. A
/// group lists only the inputs that it has a weight for.
struct Combination {
    struct Group {
        Index first_output = 0;
        Index width = 0;
        Index first_term = 0;
        Index terms = 0;
        Index first_weight = 0;
    };

    void assign(Index input_count, In all_weights, Index output_count);

    std::vector<Group> groups;
    std::vector<Index> term_inputs;
    Vector weights;  ///< `width` for each term.
};

/// The doubles of scratch that `combine` needs for that many inputs.
Index combine_room(Index input_count);

/// Space::combine over `rows` rows from `first`.
void combine(Space::Inputs in, const Combination& combination, Space::Outputs out, Index first,
             Index rows, double* scratch);

/// Vectors of these lengths have loops of their own, since the others' setup would outlast the
/// work.
constexpr Index least_short_rows = 4;
constexpr Index most_short_rows = 64;
/// products[i] = a[i] . b.
void short_gram(Space::Inputs a, const double* b, Index rows, double* products);
/// out = the sum of weights[i] in[i]; it may be one of them.
void short_combine(Space::Inputs in, const double* weights, Index rows, double* out);

void add(double alpha, const double* a, double beta, const double* b, Index rows, double* out);
double squared_distance(const double* a, const double* b, Index rows);
/// It passes over NaN.
double max_norm(In values);
bool all_finite(In values);

}  // namespace phisd::kernels
