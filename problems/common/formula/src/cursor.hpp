// A place among a formula's tokens, for the grammar to read on from.
#pragma once

#include "scanner.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::formula {

class Cursor {
protected:
    explicit Cursor(const Source& source) : source_(source), tokens_(scan(source)) {}

    [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
        return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
    }
    const Token& take() { return tokens_[at_++]; }
    bool take(std::string_view word) {
        const bool found = peek().is(word);
        at_ += found ? 1 : 0;
        return found;
    }
    [[nodiscard]] bool sees(std::initializer_list<std::string_view> words) const {
        return std::ranges::any_of(words, [&](std::string_view word) { return peek().is(word); });
    }
    [[noreturn]] void fail(std::string_view reason) const { source_.fail(peek().place, reason); }

    void expect(std::string_view word) {
        if (!take(word)) {
            fail(fmt::format("'{}' should come here", word));
        }
    }

    void close(std::size_t opening, std::string_view closing) {
        if (peek().kind == Token::end) {
            source_.fail(opening, "this bracket is never closed");
        }
        if (sees({")", "]", "}"}) && !peek().is(closing)) {
            fail(fmt::format("'{}' should come here", closing));
        }
        if (!take(closing)) {
            unexpected();
        }
    }

    /// For a token that follows a complete term and does not continue it.
    [[noreturn]] void unexpected() const {
        fail(sees({")", "]", "}"}) ? "this bracket closes nothing"
             : peek().is(",")
                 ? "a comma cannot stand here; a list takes brackets, and decimals take a point"
             : peek().is("=") ? "'=' can only follow a name on the left, as in V(x, y) = ..."
             : peek().is("'") ? "transposes and derivatives are not read; write dot(a, b) for a'*b"
             : peek().is("for") ? "'for' makes a list; write sum(term for i in 1:n) to add it up"
                                : "an operator is missing here; write * to multiply");
    }

    const Source& source_;
    std::vector<Token> tokens_;
    std::size_t at_ = 0;
};

}  // namespace phisd::formula
