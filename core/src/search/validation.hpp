#pragma once

#include <phisd/core/search.hpp>

namespace phisd {

/// The options with their defaults filled in. A classic search then has stages, and each of them a
/// metric. Throws BadInput for what cannot work.
SearchOptions validated(const SearchOptions& given, Problem& problem, Metric& metric);

/// Throws BadInput unless it is a finite vector of the problem's size.
void validate_vector(Problem& problem, In vector, const char* what);

bool uses_secants(const SearchOptions& options, const Problem& problem);

}  // namespace phisd
