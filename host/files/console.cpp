// What interactive programs put round the numbers that they display.
#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include "files/table.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

/// The 7 of R's "[7]" or "[7,]", as `end` chooses.
std::optional<std::size_t> r_position(std::string_view word, std::string_view end) {
    return word.starts_with('[') && word.ends_with(end)
               ? parse_integer<std::size_t>(word.substr(1, word.size() - 1 - end.size()))
               : std::nullopt;
}

/// "Columns 9 through 16", "Columns 9 and 10:" or "Column 9".
bool is_block_heading(const Cells& words) {
    return words.size() > 1 && words.size() <= 4 && is_digits(words[1].substr(0, 1)) &&
           (words.size() == 2 ? words[0] == "Column"
                              : words[0] == "Columns" && !is_meant_as_number(words[2]));
}

/// Rows that were wrapped, or cut into blocks of columns, and are put together again.
class ConsoleRows {
public:
    ConsoleRows(std::deque<std::string>& storage, const std::string& name)
        : storage_(storage), name_(name) {}

    void read(TextLine line, std::vector<TextLine>& titles) {
        const Cells words = words_of(line.text, " \t");
        const std::string_view rest =
            line.text.substr(words[0].data() + words[0].size() - line.text.data());
        if (const auto entry = r_position(words[0], "]")) {
            require(*entry == 1 || (!numbers_.empty() && *entry == entries_ + 1), line);
            append(numbers_.size() - (*entry == 1 ? 0 : 1), {rest, line.number});
            entries_ = *entry - 1 + words.size() - 1;
        } else if (const auto row = r_position(words[0], ",]")) {
            require(*row == ++next_row_, line);
            append(*row - 1, {rest, line.number});
        } else if (is_block_heading(words) || words[0].starts_with("[,")) {
            const std::size_t columns = storage_.empty() ? 0 : words_of(storage_[0], " \t").size();
            const Cells heading = words_of(line.text, " \t[,]:");
            const std::size_t at = is_block_heading(words) ? 1 : 0;
            require(heading.size() > at && heading[at] == std::to_string(columns + 1), line);
            next_row_ = 0;
            in_blocks_ = true;
        } else if (in_blocks_) {
            append(next_row_++, line);
        } else {
            require(numbers_.empty(), line);
            titles.push_back(line);
        }
    }

    void add_to(std::vector<TextLine>& lines) const {
        for (std::size_t row = 0; row < numbers_.size(); ++row) {
            lines.push_back({storage_[row], numbers_[row]});
        }
    }

private:
    void require(bool follows, TextLine line) const {
        if (!follows) {
            throw BadInput(fmt::format(
                "{}: '{}' does not continue the lines before it; save the whole array to a file",
                line_of(name_, line.number), excerpt(trim(line.text))));
        }
    }

    void append(std::size_t row, TextLine piece) {
        require(row <= numbers_.size(), piece);
        if (row == numbers_.size()) {
            storage_.emplace_back();
            numbers_.push_back(piece.number);
        }
        storage_[row].append(" ").append(piece.text);
    }

    std::deque<std::string>& storage_;
    const std::string& name_;
    std::vector<std::size_t> numbers_;  ///< The line on which each row begins.
    std::size_t next_row_ = 0;
    std::size_t entries_ = 0;  ///< In the last of R's vectors so far.
    bool in_blocks_ = false;
};

/// MATLAB's "1.0e+03 *" above the values.
double take_common_factor(std::vector<TextLine>& lines) {
    const auto first = std::ranges::find_if_not(lines, is_title, &TextLine::text);
    const Cells words = first == lines.end() ? Cells() : words_of(first->text);
    const auto factor =
        words.size() == 2 && words[1] == "*" ? parse_finite(words[0]) : std::nullopt;
    if (factor) {
        lines.erase(first);
    }
    return factor.value_or(1);
}

}  // namespace

double undo_console_layout(std::vector<TextLine>& lines, std::deque<std::string>& storage,
                           const std::string& name) {
    // pandas prints a series with no header, and with "dtype: float64" below it.
    if (lines.size() > 1 && lines.back().text.find("dtype: ") != std::string::npos) {
        lines.pop_back();
        lines.insert(lines.begin(), {"index value", lines[0].number});
    }
    const double factor = take_common_factor(lines);
    const auto is_marked = [&](const TextLine& line) {
        const std::string_view text = trim(line.text);
        const std::size_t blank = text.find(' ');
        const std::string_view first = text.substr(0, blank);
        return blank != std::string::npos &&
               (((r_position(first, "]") || r_position(first, ",]")) &&
                 is_meant_as_number(words_of(text, " \t")[1])) ||
                (text.starts_with("Column") && !text.starts_with("Columns 1 ") &&
                 is_block_heading(words_of(text, " \t")) && &line != lines.data()));
    };
    if (std::ranges::any_of(lines, is_marked)) {
        ConsoleRows rows(storage, name);
        std::vector<TextLine> plain;
        for (const TextLine& line : lines) {
            rows.read(line, plain);
        }
        rows.add_to(plain);
        lines = std::move(plain);
    }
    return factor;
}

}  // namespace phisd::host
