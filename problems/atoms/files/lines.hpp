// The lines of a text file, one at a time, as editors and spreadsheets save them.
#pragma once

#include "words.hpp"

#include <deque>
#include <istream>

namespace phisd::atoms {

/// Holds only the lines that were looked at and not yet taken. Text is UTF-8, UTF-16 or UTF-32,
/// and lines end in LF, CRLF or CR. Every failure is a BadInput that names the file and the line.
class Lines {
public:
    Lines(std::istream& stream, std::string name);

    [[nodiscard]] const std::string& name() const { return name_; }
    /// Of the next line, from 1.
    [[nodiscard]] Index number() const { return number_; }

    /// Whether the file reaches that many lines past the next one.
    bool has(Index ahead = 0);
    /// Empty past the end.
    const std::string& peek(Index ahead = 0);
    Words row(Index ahead = 0) { return split_row(peek(ahead)); }
    /// The next line's words, and at least one. `what` is for the message if there is none.
    Words required_row(std::string_view what);
    void skip(Index count = 1);

    [[noreturn]] void fail(const std::string& cause) const { fail(number_, cause); }
    [[noreturn]] void fail(Index line, const std::string& cause) const;
    /// "<name>, line <line>: <text>".
    [[nodiscard]] std::string at(Index line, const std::string& text) const;

    // These fail for a word that is something else. Line 0 is the next one.
    [[nodiscard]] double real(const std::string& word, Index line = 0) const;
    [[nodiscard]] Vec3 vector(const Words& words, Index first, Index line = 0) const;
    [[nodiscard]] bool flag(const std::string& word, Index line = 0) const;
    /// The counts that begin the next line, each at least 1.
    std::vector<Index> counts(std::string_view what);

private:
    bool fill_buffer();
    std::optional<char32_t> next_unit();
    bool read_line();

    std::istream& stream_;
    std::string name_;
    std::string buffer_;
    std::size_t used_ = 0;
    std::size_t width_ = 1;  ///< Bytes in a code unit.
    bool big_endian_ = false;
    int returns_ = 0;  ///< CRs since the last line's text, of which one has ended that line.
    std::deque<std::string> ahead_;
    Index number_ = 1;
};

}  // namespace phisd::atoms
