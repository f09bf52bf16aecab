// Text as people save and type it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace phisd::host {

/// A file's bytes as UTF-8 with "\n" line ends. Byte-order marks and invisible characters go, and
/// typographic spaces, minus signs and quotes become plain ones. Bytes of a legacy code page pass
/// unchanged. Throws BadInput for a binary file, which it calls `name`.
std::string decode_text(std::string_view bytes, const std::string& name);

/// A number as C, Python or Fortran write it (1.0D-3), "nan" and "inf" included.
std::optional<double> parse_number(std::string_view text);

std::vector<std::string_view> split(std::string_view text, char separator);
std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);

/// With control characters replaced, so that it stays one line and cannot drive a terminal.
std::string printable(std::string_view text);
/// Printable UTF-8, cut after about `longest` bytes.
std::string excerpt(std::string_view text, std::size_t longest = 60);
/// "name, line 3".
std::string line_of(const std::string& name, std::size_t line);

}  // namespace phisd::host
