#include "text.hpp"

namespace phisd::loader {

std::string listed(const std::vector<std::string>& words, std::string_view last) {
    std::string text;
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (i > 0) {
            text += i + 1 < words.size() ? ", " : ' ' + std::string(last) + ' ';
        }
        text += words[i];
    }
    return text;
}

std::string in_quotes(std::string_view text) {
    std::string line = '\'' + std::string(text) + '\'';
    std::ranges::replace_if(
        line, [](unsigned char letter) { return letter < ' '; }, ' ');
    return line;
}

}  // namespace phisd::loader
