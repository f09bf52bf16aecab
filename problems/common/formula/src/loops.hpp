// The ways to write a sum or a product over an index as a call.
#pragma once

#include "syntax.hpp"

namespace phisd::formula {

/// Braces move nothing, so a tree is built with this.
template <class... Parts>
Syntax node(Syntax::Kind kind, std::size_t place, std::string_view text, Parts... parts) {
    Syntax made{.kind = kind, .place = place, .text = text};
    (made.parts.push_back(std::move(parts)), ...);
    return made;
}

/// Makes one loop of the arguments (term, i, a, b), (term, {i, a, b}, ...), (term, i = a:b, ...)
/// and (i -> term, a:b), and leaves others as they are. `i = a:b` is a loop without its second
/// part, and `i -> term` is one whose first is omitted.
void gather_loops(const Source& source, std::vector<Syntax>& arguments);

/// Puts the term in the last loop or filter, that in the one before, and so on.
Syntax nest(const Source& source, std::vector<Syntax> clauses, Syntax term);

}  // namespace phisd::formula
