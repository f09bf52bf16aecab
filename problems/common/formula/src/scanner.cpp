#include "scanner.hpp"

#include <phisd/formula/parser.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace phisd::formula {

namespace {

struct Spelling {
    std::string_view typed;
    std::string_view plain;
    Token::Kind kind = Token::symbol;
    double value = 0;
};

/// Of two that begin alike, the longer comes first.
constexpr auto spellings = std::to_array<Spelling>({
    {"**", "^"},
    {".^", "^"},
    {".*", "*"},
    {"./", "/"},
    {".+", "+"},
    {".-", "-"},
    {".(", "("},
    {"//", "//"},
    {"<=", "<="},
    {">=", ">="},
    {"==", "=="},
    {"!=", "!="},
    {"~=", "!="},
    {":=", "="},
    {"->", "->"},
    {"..", ".."},
    {";;", ";;"},
    {"::", "."},
    {"−", "-"},
    {"–", "-"},
    {"‐", "-"},
    {"‑", "-"},
    {"×", "×"},
    {"·", "·"},
    {"⋅", "·"},
    {"∙", "·"},
    {"•", "·"},
    {"∗", "*"},
    {"∕", "/"},
    {"⁄", "/"},
    {"≤", "<="},
    {"≥", ">="},
    {"≠", "!="},
    {"→", "->"},
    {"↦", "->"},
    {"′", "'"},
    {"√", "√"},
    {"∈", "∈"},
    {"\u2062", "*"},
    {"π", "pi", Token::name},
    {"\\[Pi]", "pi", Token::name},
    {"ℯ", "ℯ", Token::name},
    {"∑", "sum", Token::name},
    {"∏", "prod", Token::name},
    {"½", "", Token::number, 0.5},
    {"¼", "", Token::number, 0.25},
    {"¾", "", Token::number, 0.75},
});
constexpr std::string_view plain_symbols = "+-*/^%@()[]{},;:=<>?.'";

/// What pages and word processors put for a space, and those of no width.
constexpr auto other_blanks = std::to_array<std::string_view>(
    {"\u00a0", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
     "\u200a", "\u200b", "\u202f", "\u205f", "\u2060", "\u2061", "\u3000", "\ufeff"});
/// The ten digits, then the signs.
constexpr auto superscripts =
    std::to_array<std::string_view>({"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻", "⁺"});
constexpr auto subscripts = std::to_array<std::string_view>(
    {"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉", "ᵢ", "ⱼ", "ₖ", "ₙ"});
constexpr std::string_view plain_subscripts = "0123456789ijkn";
constexpr auto other_letters = std::to_array<std::string_view>({"ϵ", "ϕ", "ϑ", "µ", "ħ"});

constexpr auto refused_characters = std::to_array<Spelling>({
    {"\\", "LaTeX is not read; write a fraction as (a)/(b), and a function as sin(x)"},
    {"|", "write abs(a) for |a|, and max(a, b) where either of two conditions will do"},
    {"&", "multiply two conditions that must both hold, and name a function's arguments"},
    {"#", "leave out comments, and name a function's arguments"},
    {"÷", "write / to divide, or floor(a/b) for a whole quotient"},
    {"\"", "leave out the quotation marks"},
    {"“", "leave out the quotation marks"},
});

template <class Table, class Projection = std::identity>
auto entry_at(std::string_view text, const Table& table, Projection typed = {}) {
    const auto* found = std::ranges::find_if(
        table, [&](std::string_view entry) { return text.starts_with(entry); }, typed);
    return found == table.end() ? nullptr : found;
}

/// The bytes of the table's entry that the text begins with, or 0. No entry is ASCII.
template <class Table>
std::size_t length_at(std::string_view text, const Table& table) {
    const bool ascii = text.empty() || static_cast<unsigned char>(text[0]) < 0x80U;
    const std::string_view* entry = ascii ? nullptr : entry_at(text, table);
    return entry == nullptr ? 0 : entry->size();
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }
bool continues_name(char c) { return is_letter(c) || is_digit(c); }
bool is_blank(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
bool begins_character(char c) { return (static_cast<unsigned char>(c) & 0xc0U) != 0x80U; }
char character(std::string_view text, std::size_t at) { return at < text.size() ? text[at] : '\0'; }

/// The bytes of the letter that the text begins with, or 0. π is a token of its own.
std::size_t letter_length(std::string_view text) {
    const std::string_view pair = text.substr(0, 2);
    if (pair >= "Α" && pair <= "ω" && pair != "π" && !begins_character(character(text, 1))) {
        return 2;
    }
    return is_letter(character(text, 0)) ? 1 : length_at(text, other_letters);
}

std::size_t name_length(std::string_view text) {
    std::size_t length = 0;
    for (std::size_t more = letter_length(text); more > 0;) {
        const std::string_view rest = text.substr(length += more);
        more = is_digit(character(rest, 0))
                   ? 1
                   : std::max(letter_length(rest), length_at(rest, subscripts));
    }
    return length;
}

/// A line's continuation mark is a blank too. In a stored run, its line break has become a space.
std::size_t blank_length(std::string_view text) {
    const std::size_t mark = text.starts_with("...") ? 3 : text.starts_with('\\') ? 1 : 0;
    if (mark > 0) {
        const char after = character(text, mark);
        const bool ends_line =
            is_blank(after) && (after != ' ' || is_blank(character(text, mark + 1)));
        return ends_line ? mark : 0;
    }
    return is_blank(character(text, 0)) ? 1 : length_at(text, other_blanks);
}

/// One column for each character, with nothing that could upset a terminal.
std::string printable(std::string_view text) {
    std::string shown;
    for (; !text.empty(); text.remove_prefix(1)) {
        if (text[0] >= ' ' && text[0] <= '~') {
            shown += text[0];
            continue;
        }
        const Spelling* spelling = entry_at(text, spellings, &Spelling::typed);
        const std::size_t known = std::max({letter_length(text), length_at(text, superscripts),
                                            length_at(text, subscripts),
                                            spelling == nullptr ? 0 : spelling->typed.size()});
        if (known > 0) {
            shown += text.substr(0, known);
        } else if (begins_character(text[0])) {
            shown += blank_length(text) > 0 ? ' ' : '?';
        }
    }
    return shown;
}

std::ptrdiff_t columns(std::string_view text) {
    return std::ranges::count_if(text, begins_character);
}

Token scan_number(const Source& source, std::size_t place) {
    const std::string_view rest = source.text.substr(place);
    const auto read = [&](std::string_view digits, double& value) -> std::size_t {
        const auto [last, error] =
            std::from_chars(digits.data(), digits.data() + digits.size(), value);
        if (error != std::errc()) {
            source.fail(place, "this number is beyond the range of double precision");
        }
        return last - digits.data();
    };
    const auto exponent_length = [&](std::size_t at) {
        const std::size_t first = at + (character(rest, at) == '-' || character(rest, at) == '+');
        std::size_t last = first;
        while (is_digit(character(rest, last))) {
            ++last;
        }
        return last > first ? last - at : 0;
    };
    Token token{.kind = Token::number};
    std::size_t length = read(rest, token.value);
    if (rest[length - 1] == '.' && character(rest, length) == '.') {
        --length;  // A range, 1..n.
    } else if (rest.substr(length).starts_with("*^") && exponent_length(length + 2) > 0) {
        const std::string_view exponent = rest.substr(length + 2, exponent_length(length + 2));
        if (const std::string plain = fmt::format("{}e{}", rest.substr(0, length), exponent);
            read(plain, token.value) == plain.size()) {
            length += 2 + exponent.size();  // Mathematica's 1.5*^-3.
        }
    } else if (const char mark = character(rest, length);
               (std::string_view("dDf_").find(mark) != std::string_view::npos ||
                rest.starts_with("0x")) &&
               exponent_length(length + 1) > 0) {
        source.fail(place + length,
                    "this could be part of the number; write a number as 1500 or 1.5e3, and * to "
                    "multiply");
    }
    token.typed = rest.substr(0, length);
    return token;
}

Token scan_superscript(const Source& source, std::size_t place) {
    const std::string_view rest = source.text.substr(place);
    Token token{.kind = Token::superscript};
    const bool negative = rest.starts_with("⁻");
    const std::size_t first = negative || rest.starts_with("⁺") ? length_at(rest, superscripts) : 0;
    std::size_t length = first;
    for (const auto digits = std::span(superscripts).first<10>();;) {
        const std::string_view* digit = entry_at(rest.substr(length), superscripts);
        if (digit == nullptr || digit - digits.data() >= std::ssize(digits)) {
            break;
        }
        token.value = 10 * token.value + static_cast<double>(digit - digits.data());
        length += digit->size();
    }
    if (length == first) {
        source.fail(place, "a raised digit should follow this sign; write ^(...) for other powers");
    }
    token.value *= negative ? -1 : 1;
    token.typed = rest.substr(0, length);
    return token;
}

Token scan_token(const Source& source, std::size_t place) {
    const std::string_view rest = source.text.substr(place);
    if (rest.empty()) {
        return {};
    }
    if (is_digit(rest[0]) || (rest[0] == '.' && is_digit(character(rest, 1)))) {
        return scan_number(source, place);
    }
    if (const std::string_view name = rest.substr(0, name_length(rest)); !name.empty()) {
        return {Token::name, name, 0, name};
    }
    if (length_at(rest, superscripts) > 0) {
        return scan_superscript(source, place);
    }
    if (rest.starts_with("...") || rest.starts_with("…") || rest.starts_with("⋯")) {
        source.fail(place, "dots cannot stand for terms; write sum(x[i]^2 for i in 1:n)");
    }
    // Within an index, :: is a slice.
    if (const Spelling* spelling = entry_at(rest, spellings, &Spelling::typed);
        spelling != nullptr &&
        (spelling->typed != "::" || source.text.substr(0, place).ends_with("std"))) {
        return {spelling->kind, spelling->plain, spelling->value, spelling->typed};
    }
    if (plain_symbols.find(rest[0]) == std::string_view::npos) {
        const Spelling* refused = entry_at(rest, refused_characters, &Spelling::typed);
        source.fail(place, fmt::format("a formula cannot hold this character; {}",
                                       refused != nullptr ? refused->plain
                                                          : "it has numbers, names, + - * / ^ and "
                                                            "brackets"));
    }
    return {Token::symbol, rest.substr(0, 1), 0, rest.substr(0, 1)};
}

}  // namespace

bool is_name(std::string_view word) {
    return !word.empty() && is_letter(word[0]) && std::ranges::all_of(word, continues_name);
}

bool mentions(std::string_view text, std::string_view name) {
    while (!text.empty()) {
        const std::size_t length = name_length(text);
        if (text.substr(0, length) == name) {
            return true;
        }
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return false;
}

Subscripted split_subscript(std::string_view name) {
    if (const std::size_t bar = name.rfind('_'); bar != std::string_view::npos && bar > 0) {
        return {name.substr(0, bar), std::string(name.substr(bar + 1))};
    }
    Subscripted parts{name, {}};
    for (std::size_t i = 0; i < subscripts.size();) {
        if (parts.stem.ends_with(subscripts[i])) {
            parts.stem.remove_suffix(subscripts[i].size());
            parts.subscript += plain_subscripts[i];
            i = 0;
        } else {
            ++i;
        }
    }
    std::ranges::reverse(parts.subscript);
    return parts;
}

std::string Source::locate(std::size_t place, std::string_view words) const {
    return fmt::format("{}, character {}: {}", label, columns(text.substr(0, place)) + 1, words);
}

void Source::fail(std::size_t place, std::string_view reason) const {
    constexpr std::size_t reach = 60;  // Bytes shown on each side.
    const std::size_t first = place - std::min(place, reach);
    const std::string before =
        (first > 0 ? "..." : "") + printable(text.substr(first, place - first));
    throw plugin::BadInput(fmt::format("{}\n    {}{}{}\n    {}^", locate(place, reason), before,
                                       printable(text.substr(place, reach)),
                                       place + reach < text.size() ? "..." : "",
                                       std::string(columns(before), ' ')));
}

std::vector<Token> scan(const Source& source) {
    if (std::ssize(source.text) > longest_formula) {
        throw plugin::BadInput(fmt::format(
            "{} is {} characters long and the limit is {}; use a sum over an index, or write a "
            "plugin",
            source.label, source.text.size(), longest_formula));
    }
    std::vector<Token> tokens;
    for (std::size_t place = 0; tokens.empty() || tokens.back().kind != Token::end;) {
        const std::size_t first = place;
        while (const std::size_t length = blank_length(source.text.substr(place))) {
            place += length;
        }
        Token& token = tokens.emplace_back(scan_token(source, place));
        token.place = place;
        token.spaced = place > first;
        token.starts_line =
            source.text.substr(first, place - first).find('\n') != std::string_view::npos;
        place += token.typed.size();
    }
    return tokens;
}

}  // namespace phisd::formula
