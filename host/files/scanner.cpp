#include "files/scanner.hpp"

#include <algorithm>

#include "files/text.hpp"

namespace phisd::host {
namespace {

/// How far a name reaches that may have a prompt, a type or a subscript: ">> x0", "double x[]".
std::size_t bare_name_length(std::string_view text) {
    constexpr std::size_t longest = 80;
    text = text.substr(0, longest);
    if (text.empty() || !(is_letter(text[0]) || text[0] == '_' || text[0] == '>')) {
        return 0;
    }
    std::size_t at = 0;
    for (; at < text.size() && !text.substr(at).starts_with("\u2192"); ++at) {
        if (text[at] == '(' || text[at] == '[') {
            const std::size_t end = text.find_first_not_of("0123456789", at + 1);
            if (end == std::string::npos || (text[end] != ')' && text[end] != ']')) {
                break;
            }
            at = end;
        } else if (!is_letter(text[at]) &&
                   std::string_view("0123456789_.> ").find(text[at]) == std::string::npos) {
            break;
        }
    }
    return at;
}

}  // namespace

std::string_view LiteralScanner::take_front(std::size_t length) {
    const std::string_view front = rest_.substr(0, length);
    rest_.remove_prefix(front.size());
    line_ += std::count(front.begin(), front.end(), '\n');
    return front;
}

bool LiteralScanner::take(std::string_view characters) {
    return rest_.starts_with(characters) && !take_front(characters.size()).empty();
}

void LiteralScanner::skip_blanks() {
    take_front(rest_.find_first_not_of(" \t\f\v"));
    const bool is_comment = at_any_of("#%!") || rest_.starts_with("//") || rest_.starts_with("```");
    if (is_comment && !is_meant_as_number(rest_.substr(0, rest_.find_first_of(" \t\n")))) {
        take_front(rest_.find('\n'));
    }
}

void LiteralScanner::skip_space() {
    do {
        skip_blanks();
    } while (take("\n"));
}

bool LiteralScanner::take_continuation() {
    LiteralScanner ahead = *this;
    if (!ahead.take("...")) {
        return false;
    }
    ahead.skip_blanks();
    if (!ahead.take("\n")) {
        return false;
    }
    *this = ahead;
    return true;
}

std::optional<std::string_view> LiteralScanner::take_name() {
    LiteralScanner ahead = *this;
    std::optional<std::string_view> name = ahead.take_quoted();
    if (!name) {
        name = trim(ahead.take_front(bare_name_length(rest_)));
        if (name->empty()) {
            return std::nullopt;
        }
    }
    ahead.skip_blanks();
    for (const std::string_view sign : {":=", "=>", "->", "<-", "\u2192", "=", ":"}) {
        if (ahead.take(sign)) {
            *this = ahead;
            return name;
        }
    }
    return std::nullopt;
}

std::optional<std::string_view> LiteralScanner::take_quoted() {
    if (!at_any_of("\"'")) {
        return std::nullopt;
    }
    for (std::size_t at = 1; at < rest_.size() && rest_[at] != '\n'; ++at) {
        if (rest_[at] == rest_[0]) {
            return take_front(at + 1).substr(1, at - 1);
        }
        at += rest_[at] == '\\' ? 1 : 0;
    }
    return std::nullopt;
}

std::string_view LiteralScanner::take_word() {
    constexpr std::string_view ends = " \t\f\v\n,;|()[]{}#";
    std::size_t end = rest_.find_first_of(ends, peek() == '#' ? 1 : 0);
    while (decimal_commas_ && end > 0 && end < rest_.size() && rest_[end] == ',' &&
           is_digits(rest_.substr(end + 1, 1))) {
        end = rest_.find_first_of(ends, end + 1);
    }
    return take_front(end);
}

}  // namespace phisd::host
