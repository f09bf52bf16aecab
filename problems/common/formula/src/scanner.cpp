#include "scanner.hpp"

#include <phisd/formula/parser.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace phisd::formula {

namespace {

struct Spelling {
    std::string_view typed;
    Token token;
};

/// Python's power, and what comes with a formula copied from a page.
constexpr auto spellings = std::to_array<Spelling>({
    {"**", {Token::symbol, "^"}},
    {"−", {Token::symbol, "-"}},
    {"×", {Token::symbol, "*"}},
    {"·", {Token::symbol, "*"}},
    {"π", {Token::name, "pi"}},
    {"²", {Token::superscript, "²", 0, 2}},
    {"³", {Token::superscript, "³", 0, 3}},
    {"⁴", {Token::superscript, "⁴", 0, 4}},
});

const Spelling* spelling_at(std::string_view text) {
    const auto* found = std::ranges::find_if(
        spellings, [&](const Spelling& spelling) { return text.starts_with(spelling.typed); });
    return found == spellings.end() ? nullptr : found;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return is_letter(c) || is_digit(c); }
bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool begins_character(char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80U; }

/// One column for each character, with nothing that could upset a terminal.
std::string printable(std::string_view text) {
    std::string shown;
    for (std::size_t i = 0; i < text.size(); ++i) {
        if (text[i] >= ' ' && text[i] <= '~') {
            shown += text[i];
        } else if (const Spelling* spelling = spelling_at(text.substr(i))) {
            shown += spelling->typed;
        } else if (begins_character(text[i])) {
            shown += is_blank(text[i]) ? ' ' : '?';
        }
    }
    return shown;
}

}  // namespace

bool is_name(std::string_view word) {
    return !word.empty() && is_letter(word[0]) && std::ranges::all_of(word, continues_name);
}

bool mentions(std::string_view text, std::string_view name) {
    for (std::size_t at = 0; (at = text.find(name, at)) != std::string::npos; ++at) {
        const std::size_t end = at + name.size();
        if ((at == 0 || !continues_name(text[at - 1])) &&
            (end == text.size() || !continues_name(text[end]))) {
            return true;
        }
    }
    return false;
}

Scanner::Scanner(std::string_view label, std::string_view text) : label_(label), text_(text) {
    if (std::ssize(text) > longest_formula) {
        throw plugin::BadInput(
            fmt::format("{} is {} characters long and the limit is {}; write a plugin instead",
                        label, text.size(), longest_formula));
    }
    next_ = scan();
}

Token Scanner::take() { return std::exchange(next_, scan()); }

bool Scanner::take(std::string_view symbol) {
    const bool found = next_.kind == Token::symbol && next_.text == symbol;
    if (found) {
        take();
    }
    return found;
}

void Scanner::fail(std::size_t place, std::string_view reason) const {
    constexpr std::size_t reach = 60;  // Bytes shown on each side.
    const auto columns = [](std::string_view text) {
        return std::ranges::count_if(text, begins_character);
    };
    const std::size_t first = place - std::min(place, reach);
    const std::string before =
        (first > 0 ? "..." : "") + printable(text_.substr(first, place - first));
    throw plugin::BadInput(fmt::format(
        "{}, character {}: {}\n    {}{}{}\n    {}^", label_, columns(text_.substr(0, place)) + 1,
        reason, before, printable(text_.substr(place, reach)),
        place + reach < text_.size() ? "..." : "", std::string(columns(before), ' ')));
}

Token Scanner::scan() {
    while (place_ < text_.size() && is_blank(text_[place_])) {
        ++place_;
    }
    const std::string_view rest = text_.substr(place_);
    const auto cut = [&](Token token, std::size_t length) {
        token.place = std::exchange(place_, place_ + length);
        return token;
    };
    if (rest.empty()) {
        return cut({}, 0);
    }
    if (is_digit(rest[0]) || (rest.size() > 1 && rest[0] == '.' && is_digit(rest[1]))) {
        return scan_number();
    }
    if (is_letter(rest[0])) {
        const auto* stop = std::ranges::find_if_not(rest, continues_name);
        const std::string_view name(rest.begin(), stop);
        return cut({Token::name, name}, name.size());
    }
    if (const Spelling* spelling = spelling_at(rest)) {
        return cut(spelling->token, spelling->typed.size());
    }
    if (std::string_view("+-*/^(),").find(rest[0]) == std::string_view::npos) {
        fail(place_,
             "a formula cannot hold this character; it has numbers, names, + - * / ^ and ( )");
    }
    return cut({Token::symbol, rest.substr(0, 1)}, 1);
}

Token Scanner::scan_number() {
    Token token{.kind = Token::number, .place = place_};
    const char* const first = &text_[place_];
    const auto [last, error] = std::from_chars(first, text_.data() + text_.size(), token.value);
    if (error != std::errc()) {
        fail(place_, "this number is beyond the range of double precision");
    }
    token.text = {first, last};
    place_ += token.text.size();
    return token;
}

}  // namespace phisd::formula
