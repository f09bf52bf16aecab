#include "lines.hpp"

#include <phisd/authors/types.hpp>

#include <fmt/format.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace phisd::atoms {

namespace {

/// All that matters in these formats is ASCII, so half of a surrogate pair need not be kept.
void append_wide(std::string& text, char32_t code) {
    if (code < 0x80 || code > 0xFFFF || (code >= 0xD800 && code < 0xE000)) {
        text += code < 0x80 ? static_cast<char>(code) : '?';
        return;
    }
    if (code >= 0x800) {
        text += static_cast<char>(0xE0 | code >> 12);
    }
    text += static_cast<char>(code >= 0x800 ? 0x80 | (code >> 6 & 0x3F) : 0xC0 | code >> 6);
    text += static_cast<char>(0x80 | (code & 0x3F));
}

/// Undoes what word processors and web pages do to blanks, signs and quotes.
void make_plain(std::string& line) {
    if (std::ranges::all_of(line, [](char c) { return c >= ' ' && c <= '~'; })) {
        return;
    }
    constexpr std::array<std::string_view, 5> plain{"", " ", "-", "\"", "'"};
    constexpr std::array<std::string_view, 5> fancy{"\uFEFF|\u200B|\x1A|\f", "\u00A0|\u202F|\u3000",
                                                    "\u2212|\u2013", "\u201C|\u201D",
                                                    "\u2018|\u2019"};
    for (std::size_t k = 0; k < plain.size(); ++k) {
        for (const std::string_view character : split(fancy[k], '|')) {
            for (std::size_t at = 0; (at = line.find(character, at)) != std::string::npos;) {
                line.replace(at, character.size(), plain[k]);
            }
        }
    }
}

}  // namespace

Lines::Lines(std::istream& stream, std::string name) : stream_(stream), name_(std::move(name)) {
    using namespace std::string_view_literals;
    fill_buffer();
    if (buffer_.starts_with("\xFF\xFE\0\0"sv) || buffer_.starts_with("\0\0\xFE\xFF"sv)) {
        width_ = 4;
    } else if (buffer_.starts_with("\xFF\xFE") || buffer_.starts_with("\xFE\xFF") ||
               buffer_.find('\0') < 2) {
        width_ = 2;
    }
    big_endian_ = width_ > 1 && (buffer_[0] == 0 || buffer_[0] == '\xFE');
}

bool Lines::fill_buffer() {
    constexpr std::size_t chunk = 4096;  // A multiple of every code unit.
    buffer_.resize(chunk);
    stream_.read(buffer_.data(), chunk);
    if (stream_.bad() || (stream_.fail() && !stream_.eof())) {
        throw plugin::BadInput(
            fmt::format("cannot read {}: {}", name_, std::generic_category().message(errno)));
    }
    buffer_.resize(stream_.gcount());
    used_ = 0;
    return !buffer_.empty();
}

std::optional<char32_t> Lines::next_unit() {
    if (used_ == buffer_.size() && !fill_buffer()) {
        return std::nullopt;
    }
    if (used_ + width_ > buffer_.size()) {
        fail(number_ + std::ssize(ahead_), "the file ends within a character; save it as UTF-8");
    }
    char32_t code = 0;
    for (std::size_t k = 0; k < width_; ++k) {
        const char byte = buffer_[used_ + (big_endian_ ? k : width_ - 1 - k)];
        code = code << 8 | static_cast<unsigned char>(byte);
    }
    used_ += width_;
    return code;
}

// CRs before an LF are part of that line's end. Without an LF, each ends a line.
bool Lines::read_line() {
    std::string line;
    bool ended = false;
    while (const std::optional<char32_t> code = ended ? std::nullopt : next_unit()) {
        if (*code == 0) {
            fail(number_ + std::ssize(ahead_), "a zero byte; the file is binary or damaged");
        }
        if (*code == '\r' || *code == '\n') {
            ended = returns_ == 0;
            returns_ = *code == '\r' ? returns_ + 1 : 0;
            continue;
        }
        ahead_.resize(ahead_.size() + std::max(std::exchange(returns_, 0) - 1, 0));
        if (width_ == 1) {
            line += static_cast<char>(*code);
        } else {
            append_wide(line, *code);
        }
    }
    if (!ended && line.empty()) {
        return false;
    }
    make_plain(line);
    ahead_.push_back(std::move(line));
    return true;
}

bool Lines::has(Index ahead) {
    while (std::ssize(ahead_) <= ahead && read_line()) {
    }
    return std::ssize(ahead_) > ahead;
}

const std::string& Lines::peek(Index ahead) {
    static const std::string nothing;
    return has(ahead) ? ahead_[ahead] : nothing;
}

Words Lines::required_row(std::string_view what) {
    Words words = row();
    if (words.empty()) {
        fail(
            fmt::format("expected {}, found {}", what, has() ? "an empty line" : "the file's end"));
    }
    return words;
}

void Lines::skip(Index count) {
    for (; count > 0 && has(); --count) {
        ahead_.pop_front();
        ++number_;
    }
}

std::string Lines::at(Index line, const std::string& text) const {
    return fmt::format("{}, line {}: {}", name_, line > 0 ? line : number_, text);
}

void Lines::fail(Index line, const std::string& cause) const {
    throw plugin::BadInput(at(line, cause));
}

double Lines::real(const std::string& word, Index line) const {
    if (const auto value = parse_real(word)) {
        return *value;
    }
    fail(line, shown(word) + " is not a finite number" + advice_on_numbers({word}));
}

Vec3 Lines::vector(const Words& words, Index first, Index line) const {
    if (std::ssize(words) < first + 3) {
        fail(line, fmt::format("expected {} columns, found {}{}", first + 3, words.size(),
                               advice_on_numbers(words)));
    }
    return {real(words[first], line), real(words[first + 1], line), real(words[first + 2], line)};
}

bool Lines::flag(const std::string& word, Index line) const {
    if (const auto value = parse_flag(word)) {
        return *value;
    }
    fail(line, shown(word) + " is neither T nor F");
}

std::vector<Index> Lines::counts(std::string_view what) {
    const Words words = required_row(what);
    std::vector<Index> found;
    for (Index k = 0; k < std::max<Index>(1, leading_numbers(words)); ++k) {
        found.push_back(parse_integer<int>(words[k]).value_or(0));
        if (found.back() < 1) {
            fail(fmt::format("expected {}, found {}", what, shown(words[k])));
        }
    }
    return found;
}

}  // namespace phisd::atoms
