// Cuts a formula into tokens, and shows where it went wrong.
#pragma once

#include <string>
#include <string_view>

namespace phisd::formula {

struct Token {
    enum Kind { number, name, symbol, superscript, end };
    Kind kind = end;
    std::string_view text;  ///< In its plain spelling: ** is ^, and a typeset minus is -.
    std::size_t place = 0;
    double value = 0;
};

class Scanner {
public:
    Scanner(std::string_view label, std::string_view text);

    [[nodiscard]] const Token& peek() const { return next_; }
    Token take();
    /// Takes the next token if it is that symbol.
    bool take(std::string_view symbol);

    /// Throws BadInput with a caret under the byte at `place`.
    [[noreturn]] void fail(std::size_t place, std::string_view reason) const;

private:
    Token scan();
    Token scan_number();

    std::string_view label_;
    std::string_view text_;
    std::size_t place_ = 0;
    Token next_;
};

}  // namespace phisd::formula
