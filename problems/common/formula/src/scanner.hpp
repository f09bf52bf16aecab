// Cuts a formula into tokens, and shows where it went wrong.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phisd::formula {

/// A formula's text, which is borrowed, and its name in messages.
struct Source {
    /// "energy, character 8: " and the words.
    [[nodiscard]] std::string locate(std::size_t place, std::string_view words) const;
    /// Throws BadInput with a caret under the byte at `place`.
    [[noreturn]] void fail(std::size_t place, std::string_view reason) const;

    std::string_view label;
    std::string_view text;
};

struct Token {
    enum Kind { number, name, symbol, superscript, end };

    [[nodiscard]] bool is(std::string_view word) const { return kind != number && text == word; }

    Kind kind = end;
    std::string_view text;  ///< In its plain spelling: ** is ^, and a typeset minus is -.
    double value = 0;
    std::string_view typed;
    std::size_t place = 0;
    bool spaced = false;  ///< A blank comes before it.
    bool starts_line = false;
};

/// The last is of the kind `end`.
std::vector<Token> scan(const Source& source);

/// A name such as x_1, x_i or x₁ in two parts. Subscript digits become plain ones.
struct Subscripted {
    std::string_view stem;
    std::string subscript;  ///< Empty if there is none.
};
Subscripted split_subscript(std::string_view name);

}  // namespace phisd::formula
