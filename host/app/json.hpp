// The parts that the commands' JSON results share.
#pragma once

#include <phisd/core/problem.hpp>
#include <phisd/core/result.hpp>

#include <nlohmann/json.hpp>

namespace phisd::host {

class Run;

using Json = nlohmann::ordered_json;

inline constexpr int json_format_version = 1;
/// A state with more unknowns is left to its .npy file.
inline constexpr Index most_unknowns_in_json = 100;

/// Valid JSON and a line end. Numbers that are not finite become null, and bytes that are not
/// UTF-8 become U+FFFD.
std::string dump(const Json& json);

/// `format_version`, `phisd_version`, `status` and `message`, with which every result begins.
Json status_json(Status status, const std::string& message);
/// That alone, dumped.
std::string failure_json(Status status, const std::string& message);

Json counts_json(const Counts& counts);

/// Sets `energy`, null if there is none, and on a grid `energy_integral`.
void add_energy(Json& json, const std::optional<double>& energy, const Traits& traits);

/// Eigenvalues as users see them. For a system without an energy they are the real parts of those
/// of the right-hand side's Jacobian, the rightmost first: minus the core's.
Vector shown_eigenvalues(Vector eigenvalues, const Traits& traits);
/// Sets `eigenvalues` to them, and for such a system `imaginary_parts`.
void add_eigenvalues(Json& json, const Vector& eigenvalues, const Vector& imaginary_parts,
                     const Traits& traits);

/// Adds `unknowns`, `shape`, and for a field that is more than one value on a box `components` and
/// `masked`. A system without an energy gets `non_gradient`.
void add_layout(Json& json, const Traits& traits);

/// Under constraints. They are null if there are too many to list.
void add_multipliers(Json& json, const Vector& multipliers, const Traits& traits);

/// All that is needed to run it again, the command's own options included.
Json settings_json(const Run& run);

}  // namespace phisd::host
