// The options of a command. Both front ends, INI files and checkpoints use these names.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

struct Option {
    /// What becomes of the option when a run is resumed.
    enum class Resume {
        adjustable,  ///< Kept in the checkpoint; may be given another value.
        fixed,       ///< Kept; another value is refused.
        forgotten,   ///< Belongs to one invocation.
    };
    std::string name;   ///< Without dashes. "P" and "M" stand for -P and -M.
    std::string value;  ///< The value's name in --help; empty for a switch. FILE and DIR are paths.
    std::string help;
    Resume resume = Resume::adjustable;
};

using Options = std::vector<Option>;

/// Null if there is none.
const Option* find_option(const Options& options, std::string_view name);

/// The options that `Run` reads, followed by `more`.
Options run_options(Options more = {});

/// For each search, so not for a landscape.
Option max_calls_option();
Option no_coarse_option();

/// -P and -M.
Option problem_parameter_option();
Option precond_parameter_option();

}  // namespace phisd::host
