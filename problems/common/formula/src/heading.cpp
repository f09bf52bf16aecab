// What may stand to the left of a formula. The tokens always end in one of the kind `end`.
#include "syntax.hpp"

#include <algorithm>

namespace phisd::formula {

namespace {

/// Names with commas between them, in any brackets, and then `mark`. Returns the tokens up to and
/// with the mark, or 0 if they are anything else.
std::size_t read_arguments(std::span<const Token> tokens, std::string_view mark, Tree& tree) {
    std::vector<Token> names;
    int depth = 0;
    bool wants_name = true;
    std::size_t at = 0;
    for (;; ++at) {
        const Token& token = tokens[at];
        if (wants_name && token.kind == Token::name) {
            Token& name = names.emplace_back(token);
            const bool is_pattern = tokens[0].is("[") && name.text.ends_with('_');  // f[x_] :=
            name.text.remove_suffix(is_pattern && name.text.size() > 1 ? 1 : 0);
            wants_name = false;
        } else if (wants_name && (token.is("(") || token.is("[") || token.is("{"))) {
            ++depth;
        } else if (!wants_name && depth > 0 && (token.is(")") || token.is("]") || token.is("}"))) {
            if (--depth == 0) {
                ++at;
                break;
            }
        } else if (!wants_name && token.is(",")) {
            wants_name = true;
        } else {
            break;
        }
    }
    if (wants_name || depth > 0 || !(mark.empty() || tokens[at].is(mark))) {
        return 0;
    }
    tree.arguments = std::move(names);
    return at + (mark.empty() ? 0 : 1);
}

/// A function without a name.
std::size_t read_lambda(std::span<const Token> tokens, Tree& tree) {
    if (tokens[0].is("lambda")) {
        if (const std::size_t length = read_arguments(tokens.subspan(1), ":", tree)) {
            tree.dialect.python = true;
            return 1 + length;
        }
    }
    const std::size_t first = tokens[0].is("@") && tokens[1].is("(") ? 1 : 0;
    const std::size_t length = read_arguments(tokens.subspan(first), first > 0 ? "" : "->", tree);
    tree.dialect.counts_from_one |= length > 0;
    tree.dialect.matlab = first > 0;
    return length > 0 ? first + length : 0;
}

}  // namespace

std::size_t read_heading(std::span<const Token> tokens, Tree& tree) {
    if (tokens[0].kind != Token::name) {
        return read_lambda(tokens, tree);
    }
    if (tokens[1].is("=")) {
        tree.label = tokens[0];
        return 2 + read_lambda(tokens.subspan(2), tree);
    }
    if (tokens[0].is("def") && tokens[1].kind == Token::name) {
        const std::size_t length = read_arguments(tokens.subspan(2), ":", tree);
        if (length > 0 && tokens[2 + length].is("return")) {
            tree.dialect.python = true;
            return 3 + length;
        }
    }
    if (tokens[1].is("(") || tokens[1].is("[")) {
        if (const std::size_t length = read_arguments(tokens.subspan(1), "=", tree)) {
            tree.dialect.mathematica |= tokens[1].is("[");
            return 1 + length;
        }
    }
    return read_lambda(tokens, tree);
}

std::size_t read_rate(std::span<const Token> tokens, Tree& tree) {
    const auto followed_by = [&](std::initializer_list<std::string_view> words) {
        return tokens[0].kind == Token::name && tokens.size() > words.size() &&
               std::ranges::equal(tokens.subspan(1, words.size()), words, {}, &Token::text);
    };
    if (followed_by({"'", "="})) {
        tree.arguments.push_back(tokens[0]);
        return 3;
    }
    if (followed_by({"/", "dt", "="}) && tokens[0].text.size() > 1 && tokens[0].text[0] == 'd') {
        tree.arguments.emplace_back(tokens[0]).text.remove_prefix(1);
        return 4;
    }
    return 0;
}

}  // namespace phisd::formula
