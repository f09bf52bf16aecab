#include "words.hpp"

namespace phisd::atoms {

namespace {

const std::vector<std::string_view>& element_symbols() {
    static const std::vector<std::string_view> symbols = split(
        "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As "
        "Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu "
        "Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np "
        "Pu Am Cm Bk Cf Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og",
        ' ');
    return symbols;
}

/// A spreadsheet's error, such as #N/A, stands for a value and is no comment.
std::string_view without_comment(std::string_view line) {
    const std::size_t mark = std::min(line.find('#'), line.find('!'));
    if (mark == std::string_view::npos) {
        return line;
    }
    const std::string_view word = line.substr(mark, line.find_first_of(" \t,;\"", mark) - mark);
    const bool is_error = is_one_of(word, "#N/A|#DIV/0!|#VALUE!|#REF!|#NAME?|#NUM!|#NULL!");
    return is_error ? line : line.substr(0, mark);
}

/// Fixed-width output leaves no blank before a long negative number. An exponent has no point, so
/// a minus sign with a point after it begins a number.
Words split_at_minus_signs(Words words) {
    for (std::size_t k = 0; k < words.size(); ++k) {
        const std::string& word = words[k];
        for (std::size_t at = 0; (at = word.find('-', at + 1)) != std::string::npos;) {
            const std::size_t point = word.find_first_not_of("0123456789", at + 1);
            if (point != std::string::npos && word[point] == '.' &&
                (words.size() < 4 || parse_real(word.substr(0, at)))) {
                std::string rest = word.substr(at);
                words[k].resize(at);
                words.insert(words.begin() + static_cast<Index>(k) + 1, std::move(rest));
                break;
            }
        }
    }
    return words;
}

}  // namespace

Words split_words(std::string_view text, std::string_view separators) {
    Words words;
    std::size_t begin = text.find_first_not_of(separators);
    while (begin != std::string_view::npos) {
        const std::size_t end = text.find_first_of(separators, begin);
        words.emplace_back(text.substr(begin, end - begin));
        begin = text.find_first_not_of(separators, end);
    }
    return words;
}

Words split_row(std::string_view line) {
    line = without_comment(line);
    Words words = split_words(line, " \t;\"{}[]");
    const auto separates = [](const std::string& word) {
        return word.starts_with(',') || word.ends_with(',') || word.find('.') != std::string::npos;
    };
    if (line.find(',') != std::string_view::npos &&
        (words.size() < 3 || std::ranges::any_of(words, separates))) {
        words = split_words(line, " \t;\"{}[],");
    }
    return split_at_minus_signs(std::move(words));
}

std::optional<double> parse_real(std::string word) {
    std::ranges::replace(word, ',', '.');
    if (const std::size_t exponent = word.find("*^"); exponent != std::string::npos) {
        word.erase(exponent, 1)[exponent] = 'e';
    }
    return parse_finite(word);
}

std::optional<bool> parse_flag(std::string_view word) {
    if (word.size() > 2 && word.starts_with('.') && word.ends_with('.')) {
        word = word.substr(1, word.size() - 2);
    }
    const std::string plain = lower_case(word);
    return plain == "t" || plain == "f" ? std::optional(plain == "t") : parse_boolean(plain);
}

Index leading_numbers(const Words& words, Index first) {
    Index count = 0;
    while (first + count < std::ssize(words) && parse_real(words[first + count])) {
        ++count;
    }
    return count;
}

bool is_one_of(std::string_view word, std::string_view choices) {
    return std::ranges::count(split(choices, '|'), word) > 0;
}

bool mentions(std::string_view text, std::string_view choices) {
    const std::string lower = lower_case(text);
    return std::ranges::any_of(split(choices, '|'), [&](std::string_view choice) {
        return lower.find(choice) != std::string::npos;
    });
}

bool has_digit(std::string_view text) {
    return text.find_first_of("0123456789") != std::string_view::npos;
}

std::string shown(std::string_view text) {
    constexpr std::size_t longest_shown = 40;
    text = trim(text);
    std::string plain(text.substr(0, longest_shown));
    std::ranges::replace_if(
        plain, [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + plain + (text.size() > longest_shown ? "...'" : "'");
}

std::string advice_on_numbers(const Words& words) {
    const auto has_two_points = [](const std::string& word) {
        return std::ranges::count(word, '.') > 1;
    };
    return std::ranges::any_of(words, has_two_points)
               ? "; if numbers have run together, separate them by a blank"
               : "";
}

Index atomic_number(std::string_view symbol) {
    const auto& symbols = element_symbols();
    const auto found = std::ranges::find(symbols, lower_case(symbol), lower_case);
    return found == symbols.end() ? 0 : found - symbols.begin() + 1;
}

std::string element_symbol(const std::string& word) {
    const double number = parse_real(word).value_or(0);
    const bool known =
        number >= 1 && number <= std::ssize(element_symbols()) && number == std::floor(number);
    return known ? std::string(element_symbols()[static_cast<Index>(number) - 1]) : word;
}

}  // namespace phisd::atoms
