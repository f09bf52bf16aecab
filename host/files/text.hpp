// Text as people save and type it.
#pragma once

#include <phisd/text/numbers.hpp>
#include <phisd/text/words.hpp>

namespace phisd::host {

/// A file's bytes as UTF-8 with "\n" line ends. Byte-order marks and invisible characters go, and
/// typographic spaces, minus signs and quotes become plain ones. Bytes of a legacy code page pass
/// unchanged. Throws BadInput for a binary file, which it calls `name`.
std::string decode_text(std::string_view bytes, const std::string& name);

/// With control characters replaced, so that it stays one line and cannot drive a terminal.
std::string printable(std::string_view text);
/// Printable UTF-8, cut after about `longest` bytes.
std::string excerpt(std::string_view text, std::size_t longest = 60);
/// "name, line 3".
std::string line_of(const std::string& name, std::size_t line);
/// A number that is not known is an empty cell.
std::string csv_cell(double value);
/// "1.5 GB".
std::string format_bytes(double bytes);

}  // namespace phisd::host
