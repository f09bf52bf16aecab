// Small operations on the words that users and plugins give.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace phisd::loader {

std::string trimmed(std::string_view text);
std::string lower_case(std::string text);
/// Keeps empty pieces.
std::vector<std::string> split(std::string_view text, char separator);
/// "a, b or c", with `last` as the "or".
std::string listed(const std::vector<std::string>& words, std::string_view last);
/// In quotes and on one line, whatever it holds.
std::string in_quotes(std::string_view text);

}  // namespace phisd::loader
