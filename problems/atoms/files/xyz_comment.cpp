// The key=value pairs of the extended XYZ specification (libAtoms/extxyz), and ASE's single quotes.
#include "xyz_comment.hpp"

#include <fmt/format.h>

namespace phisd::atoms {

namespace {

struct Token {
    std::string text;       ///< In lower case, without escapes and outer quotes or brackets.
    bool enclosed = false;  ///< By quotes or brackets.
};

struct KeyValue {
    Token key;
    std::optional<Token> value;
};

/// Any line can be split so: a quote or bracket that is never closed is an ordinary character.
class PairScanner {
public:
    explicit PairScanner(std::string_view line) : text_(lower_case(line)) {}

    std::vector<KeyValue> scan() {
        std::vector<KeyValue> pairs;
        while (skip(" \t,;#=")) {
            KeyValue& pair = pairs.emplace_back(KeyValue{token(" \t,;=")});
            if (skip(" \t") && text_[at_] == '=') {
                ++at_;
                const bool detached = skip("") && (text_[at_] == ' ' || text_[at_] == '\t');
                skip(" \t");
                const std::size_t begin = at_;
                pair.value = token(detached ? " \t,;=" : " \t,;");
                if (detached && skip(" \t") && text_[at_] == '=') {  // As in "name= pbc=F".
                    at_ = begin;
                    pair.value = Token{};
                }
            }
        }
        return pairs;
    }

    /// Whether text follows a closing quote directly, as it does after a quote too few.
    [[nodiscard]] bool quotes_in_doubt() const { return quotes_in_doubt_; }

private:
    /// Whether there is more to read.
    bool skip(std::string_view characters) {
        at_ = std::min(text_.find_first_not_of(characters, at_), text_.size());
        return at_ < text_.size();
    }

    Token token(std::string_view ends) {
        const auto is_end = [&](std::size_t at, std::string_view of) {
            return at >= text_.size() || of.find(text_[at]) != std::string_view::npos;
        };
        if (const std::optional<std::size_t> closing = find_closing()) {
            Token enclosed{unescaped(at_ + 1, *closing), true};
            at_ = *closing + 1;
            quotes_in_doubt_ = quotes_in_doubt_ || !is_end(at_, " \t,;=");
            return enclosed;
        }
        const std::size_t begin = at_;
        while (!is_end(at_, ends)) {
            // A Windows path may end in a backslash, so one before a blank escapes nothing.
            at_ += text_[at_] == '\\' && !is_end(at_ + 1, " \t") ? 2 : 1;
        }
        return {unescaped(begin, at_)};
    }

    /// Of the quote or bracket that opens here. Brackets nest, and may hold quoted strings.
    [[nodiscard]] std::optional<std::size_t> find_closing() const {
        std::string awaited;
        for (std::size_t at = at_; at < text_.size(); ++at) {
            const char c = text_[at];
            const bool quoted = awaited.ends_with('"') || awaited.ends_with('\'');
            const std::size_t kind = std::string_view(at == at_ ? "[{\"'" : "[{\"").find(c);
            if (awaited.ends_with(c)) {
                awaited.pop_back();
            } else if (!quoted && kind != std::string_view::npos) {
                awaited += "]}\"'"[kind];
            }
            if (awaited.empty()) {
                return at > at_ ? std::optional(at) : std::nullopt;
            }
            at += c == '\\' ? 1 : 0;
        }
        return std::nullopt;
    }

    [[nodiscard]] std::string unescaped(std::size_t begin, std::size_t end) const {
        std::string plain;
        for (std::size_t at = begin; at < end; ++at) {
            at += text_[at] == '\\' && at + 1 < end ? 1 : 0;
            plain += text_[at];
        }
        return plain;
    }

    std::string text_;
    std::size_t at_ = 0;
    bool quotes_in_doubt_ = false;
};

/// Nine numbers, or the three of a diagonal.
Cell read_lattice(const std::string& value, const Lines& lines) {
    Words words = split_words(value, " \t[]");
    const auto separates = [](const std::string& word) { return word.ends_with(','); };
    if (words.size() != 9 || leading_numbers(words) != 9 || std::ranges::any_of(words, separates)) {
        words = split_words(value, " \t[],;");
    }
    if (words.size() != 9 && words.size() != 3) {
        lines.fail(
            fmt::format("Lattice needs 9 numbers, or the 3 of a diagonal; found {}", words.size()));
    }
    Cell cell{};
    for (std::size_t k = 0; k < words.size(); ++k) {
        cell[words.size() == 3 ? 4 * k : k] = lines.real(words[k]);
    }
    return cell;
}

/// `following` are the pairs after it, which hold the other flags if the quotes were left out.
std::array<bool, 3> read_pbc(const Token& value, std::span<const KeyValue> following,
                             const Lines& lines) {
    Words words = split_words(value.text, " \t,[]");
    for (const KeyValue& next : following) {
        if (value.enclosed || next.value || !parse_flag(next.key.text)) {
            break;
        }
        words.push_back(next.key.text);
    }
    if (words.size() != 1 && words.size() != 3) {
        lines.fail("pbc needs three flags, such as pbc=\"T T F\"");
    }
    return {lines.flag(words[0]), lines.flag(words[1 % words.size()]), lines.flag(words.back())};
}

}  // namespace

XyzComment read_xyz_comment(Lines& lines, std::vector<std::string>& notices) {
    const std::string& line = lines.peek();
    PairScanner scanner(line);
    const std::vector<KeyValue> pairs = scanner.scan();
    XyzComment comment;
    const auto set = [&]<class Value>(std::optional<Value>& slot, Value value, const char* key) {
        if (slot && *slot != value) {
            lines.fail(fmt::format("{} is given twice; remove one", key));
        }
        slot = std::move(value);
    };
    std::string free_text;  // All but the quoted values of other keys.
    std::string all_text;   // With those too.
    std::string unread;     // What may hide one of the three keys.
    for (std::size_t k = 0; k < pairs.size(); ++k) {
        const auto& [key, given] = pairs[k];
        const Token value = given.value_or(Token{});
        if (key.text == "lattice" && value.enclosed && has_digit(value.text)) {
            set(comment.cell, read_lattice(value.text, lines), "Lattice");
        } else if (key.text == "pbc" && given) {
            set(comment.periodic, read_pbc(value, std::span(pairs).subspan(k + 1), lines), "pbc");
        } else if (key.text == "properties" && value.text.find(':') != std::string::npos) {
            set(comment.properties, value.text, "Properties");
        } else {
            const bool is_text = !value.enclosed || may_state_cell(key.text + " 0");
            free_text += fmt::format("{} {} ", key.text, is_text ? value.text : "text");
            all_text += fmt::format("{} {} ", key.text, value.text);
            unread += fmt::format("{} {} ", key.text,
                                  is_text || scanner.quotes_in_doubt() ? value.text : "");
        }
    }
    if (mentions(unread, "lattice=|pbc=|properties=")) {
        lines.fail("Lattice, pbc or Properties is inside another value; pair up the quotes");
    }
    const bool says_open = comment.periodic == std::array<bool, 3>{};
    if (!comment.cell && !says_open) {
        // Without quotes the line keeps its brackets, in which i-PI gives units.
        const bool plain = line.find_first_of("\"'") == std::string::npos;
        comment.cell = cell_in_text(plain ? line : free_text, lines, notices);
        if (!comment.cell && may_state_cell(all_text)) {
            notices.push_back(unread_cell_notice(lines));
        }
    }
    if (comment.cell && mentions(free_text, "fractional|reduced |scaled ")) {
        notices.push_back(lines.at(0, "the positions are read as Cartesian, whatever this says"));
    }
    if (has_digit(all_text) && mentions(all_text, "fix|froz|freez|constrain|held")) {
        notices.push_back(
            lines.at(0,
                     "constraints in the comment are not read; atoms are held by a column "
                     "move_mask, where F holds"));
    }
    return comment;
}

}  // namespace phisd::atoms
