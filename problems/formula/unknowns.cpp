#include "unknowns.hpp"

#include <fmt/format.h>

#include <charconv>

namespace phisd::formula {

Variables Unknowns::variables() {
    return {[this](std::string_view name) { return find(name); },
            "the unknowns are x, y, z or x1, x2, ..."};
}

std::string Unknowns::name(Index position) const {
    return numbered_ || position > 2 ? fmt::format("x{}", position + 1)
                                     : std::string(1, static_cast<char>('x' + position));
}

std::optional<Index> Unknowns::find(std::string_view name) {
    const bool numbered = name.size() > 1 && name[0] == 'x' &&
                          name.find_first_not_of("0123456789", 1) == std::string_view::npos;
    if (!numbered && name != "x" && name != "y" && name != "z") {
        return std::nullopt;
    }
    if (name == "x0") {
        return std::nullopt;  // A common name for a constant.
    }
    std::int32_t number = name[0] - 'x' + 1;
    if (numbered && name[1] == '0') {
        throw plugin::BadInput("unknowns are numbered x1, x2, ..., with no leading zero");
    }
    if (numbered &&
        std::from_chars(&name[1], name.data() + name.size(), number).ec != std::errc()) {
        throw plugin::BadInput("an unknown's number cannot exceed 2147483647");
    }
    if (count_ > 0 && numbered != numbered_) {
        throw plugin::BadInput("name the unknowns either x, y, z or x1, x2, ..., not both ways");
    }
    numbered_ = numbered;
    count_ = std::max<Index>(count_, number);
    return number - 1;
}

}  // namespace phisd::formula
