// The pencil (A, M). Where A has locked directions or a smaller domain, both act through its
// projection P: the pencil is (PAP, M), on the vectors v for which P M v = M v.
#pragma once

#include "linalg/operator.hpp"

namespace phisd {

/// Makes `block` such vectors, leaving those that already are.
void restrict_to_pencil(SymmetricOperator& a, const Preconditioner& m, Block block);

/// out = P A P v.
void apply_between_projections(SymmetricOperator& a, ConstBlock v, Block out);

/// The lowest M-orthonormal eigenvectors, one per column of `frame`.
void lowest_pencil_vectors(SymmetricOperator& a, const Preconditioner& m, RandomVectors& random,
                           Block frame);

}  // namespace phisd
