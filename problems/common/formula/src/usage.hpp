// What a formula's names may stand for, as far as its tree shows.
#pragma once

#include <phisd/formula/parser.hpp>

#include "syntax.hpp"

namespace phisd::formula {

struct Survey {
    Usage usage;
    std::vector<const Syntax*> constants;  ///< Where each of the user's is first named.
};

Survey survey(const Tree& tree, const Context& context);

/// pi and e, in each language's spelling.
std::optional<double> built_in_constant(const Syntax& name);

/// Whether a call takes an entry of one of the user's constants.
bool indexes_constant(const Syntax& call, const Context& context);

}  // namespace phisd::formula
