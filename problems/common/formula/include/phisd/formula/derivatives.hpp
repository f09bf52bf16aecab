// Exact derivatives, as further terms of the same graph.
#pragma once

#include <phisd/formula/graph.hpp>

#include <string_view>

namespace phisd::formula {

struct Partial {
    Index variable = 0;
    Term term;
};

/// The derivatives by the variables that a term depends on, in their order.
using Partials = std::vector<Partial>;

/// The positions of the variables in the terms, ascending.
std::vector<Index> variables(std::span<const Term> terms);
inline std::vector<Index> variables(Term term) { return variables({&term, 1}); }

/// By one reverse sweep, so it is at most a few times as large as the term.
Partials gradient(Term term);

Term derivative(Term term, Index variable);

/// The derivative of each term along a direction, whose entry i is the variable `offset + i`.
std::vector<Term> directional_derivatives(std::span<const Term> terms, Index offset);

/// Whether `jacobian` would handle at most that many entries. It builds nothing.
bool jacobian_fits(std::span<const Term> terms, Index most_entries);

/// A sparse row for each term.
std::vector<Partials> jacobian(std::span<const Term> terms);

/// Throws BadInput unless `finite`. A shorter step is no cure, since the point has been accepted.
void require_curvature(bool finite, std::string_view label,
                       std::string_view what = "second derivative");

}  // namespace phisd::formula
