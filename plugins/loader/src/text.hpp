// Words for the loader's messages.
#pragma once

#include <phisd/text/words.hpp>

namespace phisd::loader {

/// "a, b or c", with `last` as the "or".
std::string listed(const std::vector<std::string>& words, std::string_view last);
/// In quotes and on one line, whatever it holds.
std::string in_quotes(std::string_view text);

}  // namespace phisd::loader
