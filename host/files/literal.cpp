// Numbers in brackets, and assignments. One grammar serves JSON, Python, MATLAB, Julia, Mathematica
// and R; what they would read differently, and anything that computes, is refused.
#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <array>
#include <set>
#include <utility>

#include "files/names.hpp"
#include "files/scanner.hpp"
#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// Functions whose arguments are the list.
constexpr std::array<std::string_view, 4> listing_functions{"c", "list", "dict", "svector"};
/// Functions and types that leave their one argument as it is.
constexpr std::array<std::string_view, 15> converting_functions{
    "array",   "asarray", "devicearray", "tensor", "matrix", "vector", "tuple", "float",
    "float64", "float32", "int64",       "int32",  "double", "single", "any"};
/// Their further arguments that change no value and no order.
constexpr std::array<std::string_view, 6> harmless_keywords{
    "dtype", "device", "shape", "grad_fn", "requires_grad", "weak_type"};

/// A number, a list, or with no values a word.
struct Item {
    Table table;
    TextLine word;  ///< For a list, its opening bracket.
    std::string name;
    bool has_commas = false;
    bool has_semicolons = false;

    [[nodiscard]] bool is_word() const { return table.array.values.empty(); }
    [[nodiscard]] bool is_list() const { return !table.array.shape.empty(); }
};

/// The contents of one pair of brackets. Bare numbers are kept apart, to need no more memory.
struct Contents {
    Vector numbers;
    Shape row_ends;   ///< How many of those had come at each semicolon or end of a line.
    Index lines = 0;  ///< That hold any of the numbers.
    std::size_t last_line = 0;
    std::vector<Item> items;
    bool has_commas = false;
    bool has_semicolons = false;
    bool has_blanks = false;  ///< Alone between two numbers.

    void end_row() {
        if (std::ssize(numbers) > (row_ends.empty() ? 0 : row_ends.back())) {
            row_ends.push_back(std::ssize(numbers));
        }
    }
};

class LiteralReader {
public:
    enum class Commas { separate, may_be_decimal, decimal };

    LiteralReader(TextLine text, const std::string& name, Expected expected, Commas commas)
        : scanner_(text, commas == Commas::decimal),
          name_(name),
          expected_(expected),
          commas_(commas) {}

    Table read() {
        Item all = read_list({"", scanner_.line()}, '\0', 0);
        if (all.is_word()) {
            throw BadInput(name_ + " holds no numbers");
        }
        Table table = std::move(all.table);
        Shape& shape = table.array.shape;
        if (shape.size() > 2) {
            const Index width = table.width();
            std::erase(shape, 1);
            shape.insert(shape.end(), width == 1 && !table.names.empty() ? 1 : 0, 1);
        }
        if (shape.empty()) {
            shape = {1};
        }
        // NumPy may break the line just after the dots of a shortened array.
        if (continued_line_ > 0 && !table.fits(expected_)) {
            throw BadInput(number_fault({"...", continued_line_}, name_));
        }
        table.array.from_text = true;
        table.array.notices = std::move(notices_);
        return table;
    }

private:
    [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
        throw BadInput(line_of(name_, line) + ": " + cause);
    }

    [[noreturn]] void refuse_rest() const {
        const std::string_view rest = scanner_.rest();
        refuse(scanner_.line(), fmt::format("cannot read '{}'; give only numbers and brackets",
                                            excerpt(rest.substr(0, rest.find('\n')))));
    }

    Item read_item(int depth) {
        Item item{.word = {"", scanner_.line()}};
        const std::optional<std::string_view> quoted = scanner_.take_quoted();
        item.word.text = quoted ? *quoted : scanner_.take_word();
        if (!quoted && scanner_.at_any_of("([{") && !parse_cell(item.word.text)) {
            return read_brackets(item.word, depth + 1);
        }
        if (!quoted && (item.word.text.empty() || scanner_.at_any_of("([{"))) {
            refuse_rest();
        }
        if (const std::string_view word = item.word.text;
            commas_ == Commas::may_be_decimal &&
            (word == "-0" || (word.size() > 1 && word[0] == '0'))) {
            refuse(item.word.number, "the commas may be decimal; write decimal points");
        }
        if (const auto value = parse_cell(item.word.text); value && std::isfinite(*value)) {
            item.table.array.values = {*value};
        }
        return item;
    }

    Item read_brackets(TextLine function, int depth) {
        if (depth > deepest_brackets) {
            refuse(function.number, "the brackets are nested too deeply");
        }
        // The module of "np.array" says nothing.
        const std::string called = lower_case(function.text.substr(function.text.rfind('.') + 1));
        const bool converts = std::ranges::count(converting_functions, called) > 0;
        if (!function.text.empty() &&
            (!is_letter(function.text[0]) ||
             (!converts && std::ranges::count(listing_functions, called) == 0))) {
            refuse(function.number,
                   fmt::format("'{}' is not evaluated; give the numbers themselves",
                               excerpt(function.text)));
        }
        const TextLine opening{scanner_.rest().substr(0, 1), scanner_.line()};
        const char closing = opening.text == "(" ? ')' : opening.text == "[" ? ']' : '}';
        scanner_.take(opening.text);
        Item item =
            converts && closing == ')' ? read_argument(depth) : read_list(opening, closing, depth);
        // Accountants write (5) for -5.
        if (called.empty() && closing == ')' && !item.has_commas && item.table.names.empty() &&
            item.table.array.values.size() == 1) {
            refuse(opening.number, "one number in round brackets; write it with its sign alone");
        }
        if (scanner_.take("'") || scanner_.take(".'") || scanner_.take(".T")) {
            if (item.table.array.shape.size() > 2 || !item.table.names.empty()) {
                refuse(scanner_.line(), "only a plain matrix can be transposed");
            }
            if (item.table.array.shape.size() == 2) {
                item.table.transpose();
            }
        }
        return item;
    }

    Item read_argument(int depth) {
        scanner_.skip_space();
        Item item = read_item(depth);
        for (scanner_.skip_space(); !scanner_.take(")"); scanner_.skip_space()) {
            if (!scanner_.take(",")) {
                refuse_rest();
            }
            scanner_.skip_space();
            if (LiteralScanner ahead = scanner_;
                std::ranges::count(harmless_keywords, ahead.take_name().value_or("")) > 0) {
                scanner_ = ahead;
                scanner_.skip_blanks();
                read_item(depth);
            }
        }
        return item;
    }

    Item read_entry(int depth) {
        std::optional<std::string_view> name;
        // A prompt or a heading may come before the name.
        while (const auto next = scanner_.take_name()) {
            name = next;
            scanner_.skip_space();
        }
        Item item = read_item(depth);
        if (name) {
            item.name = name->empty() ? " " : *name;
        }
        return item;
    }

    /// Passes what parts two entries. Returns ',' or ';' if there is one, else '\n' or ' ', or 0.
    char read_separator(Contents& contents, bool is_first, int depth) {
        char found = '\0';
        std::size_t marks = is_first ? 1 : 0;
        for (bool line_has_text = true;;) {
            const std::size_t before = scanner_.rest().size();
            scanner_.skip_blanks();
            found = found == '\0' && scanner_.rest().size() < before ? ' ' : found;
            const std::size_t line = scanner_.line();
            if (line_has_text && scanner_.take_continuation()) {
                continued_line_ = line;
                line_has_text = false;
            } else if (scanner_.take("\n")) {
                contents.end_row();
                found = found == ',' || found == ';' ? found : '\n';
                line_has_text = false;
            } else if (scanner_.take(";")) {
                contents.end_row();
                contents.has_semicolons = true;
                found = ';';
                ++marks;
            } else if (scanner_.take(",") || scanner_.take("|")) {
                contents.has_commas = true;
                found = ',';
                ++marks;
            } else {
                break;
            }
        }
        if (marks > 1 && depth > 0 && !scanner_.at_any_of(")]}")) {
            refuse(scanner_.line(), "a value is missing between two separators");
        }
        return found;
    }

    /// At depth 0 it is the whole text, with no brackets round it.
    Item read_list(TextLine opening, char closing, int depth) {
        Contents contents;
        for (bool is_first = true;; is_first = false) {
            const std::size_t line = scanner_.line();
            const char separator = read_separator(contents, is_first, depth);
            if (scanner_.peek() == closing) {
                scanner_.take({&closing, 1});
                break;
            }
            if (scanner_.rest().empty()) {
                refuse(opening.number,
                       fmt::format("'{}' is not closed; is the end missing?", opening.text));
            }
            if (separator == '\0' && !is_first && !scanner_.at_any_of("([{")) {
                refuse_rest();
            }
            add(contents, read_entry(depth), is_first ? '\n' : separator,
                depth == 0 && line == scanner_.line());
        }
        contents.end_row();
        if (commas_ == Commas::may_be_decimal && contents.has_commas && contents.has_blanks) {
            refuse(opening.number, "the commas may be decimal; write decimal points");
        }
        Item list = contents.items.empty() ? of_numbers(contents, opening, depth)
                                           : of_items(contents, opening, depth);
        list.has_commas = contents.has_commas;
        list.has_semicolons = contents.has_semicolons;
        return list;
    }

    void add(Contents& contents, Item item, char separator, bool may_extend) const {
        if (item.name.empty() && item.is_word()) {
            throw BadInput(item.is_list() ? name_ + " holds no numbers"
                                          : number_fault(item.word, name_));
        }
        Item* last = contents.items.empty() ? nullptr : &contents.items.back();
        if (item.name.empty() && !item.is_list()) {
            contents.has_blanks = contents.has_blanks || separator == ' ';
            contents.lines +=
                std::exchange(contents.last_line, item.word.number) < item.word.number ? 1 : 0;
            // As in "x0 = 0.25, 1.5".
            const bool extends = may_extend && last != nullptr && !last->name.empty() &&
                                 !last->is_word() && parse_cell(last->word.text);
            Vector& numbers = extends ? last->table.array.values : contents.numbers;
            numbers.push_back(item.table.array.values[0]);
            if (extends) {
                last->table.array.shape = {std::ssize(numbers)};
            }
            return;
        }
        // MATLAB's [[1; 2], [3; 4]] and Julia's [[1, 2] [3, 4]] list columns.
        if (last != nullptr && item.name.empty() && last->word.number == item.word.number &&
            separator != ';' && (item.has_semicolons || (item.has_commas && separator == ' '))) {
            refuse(item.word.number, "these lists may be rows or columns; give a row to a line");
        }
        contents.items.push_back(std::move(item));
    }

    /// The end of a line ends a row, as in MATLAB, if that gives a matrix. If not it is a wrap.
    Item of_numbers(Contents& contents, TextLine opening, int depth) const {
        const Shape& ends = contents.row_ends;
        const Index size = std::ssize(contents.numbers);
        bool even = true;
        for (Index row = 0; row < std::ssize(ends); ++row) {
            even = even && ends[row] == (row + 1) * ends[0];
        }
        if (!even && (contents.has_semicolons || commas_ == Commas::may_be_decimal)) {
            refuse(opening.number, "the rows have different numbers of values");
        }
        // Semicolons may part the cells of rows, as in a table.
        if (contents.lines > 1 && std::ssize(ends) == size &&
            contents.lines * expected_.columns == size) {
            return {{{{contents.lines, expected_.columns}, std::move(contents.numbers)}}, opening};
        }
        const bool has_rows =
            even && ends.size() > 1 && ends[0] > 1 && (contents.has_semicolons || depth <= 1);
        return {{{has_rows ? Shape{std::ssize(ends), ends[0]} : Shape{size},
                  std::move(contents.numbers)}},
                opening};
    }

    Item of_items(Contents& contents, TextLine opening, int depth) {
        std::vector<Item>& items = contents.items;
        const bool named = !items[0].name.empty();
        std::set<std::string> seen;
        for (const Item& item : items) {
            if (!contents.numbers.empty() || item.name.empty() == named) {
                refuse(item.word.number, "numbers, lists and names are mixed; keep one list");
            }
            if (named && !seen.insert(item.name).second) {
                refuse(item.word.number,
                       fmt::format("'{}' is given twice; keep one", excerpt(item.name)));
            }
        }
        if (named) {
            choose_entries(items, depth);
        }
        if (items.empty()) {
            return {.word = opening};
        }
        if (items.size() == 1 && (named ? items[0].is_list() : depth == 0)) {
            return {std::move(items[0].table), opening};
        }
        return {stack(items, named), opening};
    }

    /// An entry that is passed over may be no unknown, and no code such as "x0(2) = 1".
    void refuse_needed_entries(const std::vector<Item>& items, bool has_lists, int depth) const {
        std::vector<std::string> names;
        for (const Item& item : items) {
            names.push_back(item.name);
            if (depth == 0 && has_lists && !item.is_list() &&
                item.name.find_first_of("([") != std::string::npos) {
                refuse(item.word.number,
                       fmt::format("'{}' is not evaluated; keep one list", excerpt(item.name)));
            }
        }
        for (const NameSeries& series : find_series(names, expected_.grid)) {
            for (const Index place : series.places) {
                const Item& item = items[place];
                if (item.is_word() && !item.is_list() && series.affix.empty() &&
                    (depth == 0 || series.places.size() > 1)) {
                    throw BadInput(number_fault(item.word, name_));
                }
            }
        }
    }

    /// Of named entries, keeps the lists if there are any and else the numbers. Among lists that
    /// are no series, "x" is the state, as in our results and SciPy's.
    void choose_entries(std::vector<Item>& items, int depth) {
        std::vector<std::string> lists;
        for (const Item& item : items) {
            if (item.is_list() && !item.is_word()) {
                lists.push_back(item.name);
            }
        }
        refuse_needed_entries(items, !lists.empty(), depth);
        const bool has_state =
            std::ranges::count(lists, "x") > 0 &&
            std::ranges::none_of(find_series(lists, nullptr),
                                 [](const NameSeries& series) { return series.places.size() > 1; });
        const auto skips = [&](const Item& item) {
            return item.is_word() || (has_state && item.name != "x") ||
                   (!lists.empty() && !item.is_list());
        };
        std::vector<std::string> skipped;
        for (const Item& item : items) {
            if (skips(item)) {
                skipped.push_back(item.name);
            }
        }
        std::erase_if(items, skips);
        // What was skipped within the other entries is of no interest.
        if (has_state) {
            notices_.clear();
        }
        const std::string text = fmt::format("{}: skipped {}", name_, format_names(skipped));
        if (!skipped.empty() && (notices_.empty() || notices_.back() != text)) {
            notices_.push_back(text);
        }
    }

    /// Along a new first axis. Entries with names come in the order of the first item's.
    Table stack(std::vector<Item>& items, bool named) const {
        const Table& first = items[0].table;
        Table all{.array = {first.array.shape}, .names = first.names};
        all.array.shape.insert(all.array.shape.begin(), std::ssize(items));
        for (const Item& item : items) {
            const Table& table = item.table;
            if (table.array.shape != first.array.shape) {
                refuse(item.word.number,
                       fmt::format("a list of {} values follows one of {}; {}",
                                   format_shape(table.array.shape), format_shape(first.array.shape),
                                   named ? "keep one of them" : "give each as many"));
            }
            const bool in_order = table.names == first.names;
            if (!table.row_names.empty() ||
                !std::ranges::is_permutation(table.names, first.names)) {
                refuse(item.word.number, "the entries do not all have the same names");
            }
            for (Index i = 0; i < std::ssize(table.array.values); ++i) {
                const Index column = in_order ? 0 : i % table.width();
                const Index source =
                    in_order
                        ? 0
                        : std::ranges::find(table.names, first.names[column]) - table.names.begin();
                all.array.values.push_back(table.array.values[i - column + source]);
            }
            if (named) {
                (item.is_list() ? all.row_names : all.names).push_back(item.name);
            }
        }
        if (named && all.array.shape.size() > 2) {
            refuse(items[1].word.number, fmt::format("there are several arrays, {}; keep one",
                                                     format_names(all.row_names)));
        }
        return all;
    }

    LiteralScanner scanner_;
    const std::string& name_;
    const Expected expected_;
    const Commas commas_;
    std::size_t continued_line_ = 0;
    std::vector<std::string> notices_;
};

/// Whether the rows have commas, all of them between digits, and no points.
bool may_have_decimal_commas(Lines lines) {
    bool found = false;
    for (const TextLine& line : lines) {
        std::string_view text = trim(line.text);
        text.remove_suffix(text.ends_with("],") ? 1 : 0);
        for (std::size_t at = 0; (at = text.find_first_of(",.", at)) != std::string::npos; ++at) {
            if (text[at] == '.' || at == 0 || !is_digits(text.substr(at - 1, 1)) ||
                !is_digits(text.substr(at + 1, 1))) {
                return false;
            }
            found = true;
        }
    }
    return found;
}

/// [1,2; 3,4] is a matrix, unless only two numbers with decimal commas have the expected size.
Table read_with_either_comma(TextLine text, const std::string& name, Expected expected) {
    using Commas = LiteralReader::Commas;
    const auto attempt = [&](Commas commas) -> std::optional<Table> {
        try {
            return LiteralReader(text, name, expected, commas).read();
        } catch (const BadInput&) {
            return std::nullopt;
        }
    };
    std::optional<Table> decimal = attempt(Commas::decimal);
    if (!decimal) {
        return LiteralReader(text, name, expected, Commas::separate).read();
    }
    std::optional<Table> separate = attempt(Commas::may_be_decimal);
    if (separate && (separate->fits(expected) || !decimal->fits(expected))) {
        if (decimal->fits(expected) || !separate->fits(expected)) {
            separate->array.notices.push_back(name + ": took the commas for separators");
        }
        return std::move(*separate);
    }
    decimal->array.notices.push_back(name + ": took the commas for decimal marks");
    return std::move(*decimal);
}

}  // namespace

std::optional<Table> read_literal(std::string_view text, Lines lines, const std::string& name,
                                  Expected expected) {
    const auto first = find_literal(lines);
    if (first == lines.end()) {
        return std::nullopt;
    }
    const TextLine rest{text.substr(first->text.data() - text.data()), first->number};
    Table table = may_have_decimal_commas({first, lines.end()})
                      ? read_with_either_comma(rest, name, expected)
                      : LiteralReader(rest, name, expected, LiteralReader::Commas::separate).read();
    table.titles = {lines.begin(), first};
    if (!table.titles.empty()) {
        table.separator = find_separator(table.titles.last(1));
    }
    return table;
}

}  // namespace phisd::host
