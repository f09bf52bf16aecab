// Tables of critical points, for a landscape and for many starts alike.
#pragma once

#include <phisd/core/landscape.hpp>

namespace phisd::host {

/// The columns that describe a point, with no line end.
std::string point_heading(const Traits& traits);
std::string point_row(const CriticalPoint& point, bool unresolved, const Traits& traits);

/// From the core's, as `shown_eigenvalues` has them, with one text for a pair: "0.094 +- 10.2i".
std::vector<std::string> eigenvalue_texts(const Vector& eigenvalues, const Vector& imaginary_parts,
                                          const Traits& traits, int digits);

/// "3 diverged, 1 stalled".
std::string list_counts(const std::map<std::string, Index>& counts);

/// The most rows of a table in the summary; the files have them all.
inline constexpr Index most_rows_shown = 60;
/// A line that says how many of `count` rows were left out; empty if none was.
std::string rows_left_out(Index count);

}  // namespace phisd::host
