// The tokens of arrays as JSON, Python, MATLAB, Julia, Mathematica and R write them.
#pragma once

#include "files/cells.hpp"

namespace phisd::host {

/// Bounds the recursion of readers.
inline constexpr int deepest_brackets = 32;

class LiteralScanner {
public:
    /// With `decimal_commas`, a comma between digits is part of its number.
    explicit LiteralScanner(TextLine from, bool decimal_commas = false)
        : rest_(from.text), line_(from.number), decimal_commas_(decimal_commas) {}

    [[nodiscard]] std::size_t line() const { return line_; }
    [[nodiscard]] std::string_view rest() const { return rest_; }
    /// The next character, or 0 at the end.
    [[nodiscard]] char peek() const { return rest_.empty() ? '\0' : rest_[0]; }
    [[nodiscard]] bool at_any_of(std::string_view characters) const {
        return characters.find(peek()) != std::string::npos;
    }

    /// Passes these characters if they come next.
    bool take(std::string_view characters);
    /// Passes blanks and comments, up to the end of the line.
    void skip_blanks();
    /// Passes the ends of lines too.
    void skip_space();
    /// Passes MATLAB's "..." and the end of its line.
    bool take_continuation();

    /// The name of `name =`, `"name":`, `name ->` or `name <-`, with what binds it passed.
    std::optional<std::string_view> take_name();
    /// What stands within quotes.
    std::optional<std::string_view> take_quoted();
    /// Up to the next blank, separator or bracket.
    std::string_view take_word();

private:
    std::string_view take_front(std::size_t length);

    std::string_view rest_;
    std::size_t line_;
    bool decimal_commas_;
};

}  // namespace phisd::host
