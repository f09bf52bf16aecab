#include "unknowns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <limits>

namespace phisd::formula {

namespace {

constexpr const char* too_high = "an unknown's number cannot exceed 2147483647";

std::string usual_name(Index position, bool numbered) {
    return numbered || position > 2 ? fmt::format("x{}", position + 1)
                                    : std::string(1, static_cast<char>('x' + position));
}

/// The name that stands for all the unknowns, or an empty one. Any other that is indexed is more
/// likely a mistyped function, or a list that was left undefined.
std::string vector_name(const Usage& usage) {
    const bool alone = usage.names.size() == 1;
    const Names& candidates = alone && usage.takes_lists ? usage.names : usage.indexed;
    for (const std::string& argument : usage.arguments) {
        if (candidates.contains(argument)) {
            return argument;
        }
    }
    if (candidates.contains("x")) {
        return "x";
    }
    const bool named = !candidates.empty() && usage.arguments.empty();
    return named && (alone || candidates.begin()->size() == 1) &&
                   !(usage.indexed.empty() && candidates.begin()->size() > 1)
               ? *candidates.begin()
               : "";
}

}  // namespace

Variables Unknowns::variables() {
    return {[this](std::string_view name) { return find(name); },
            "the unknowns are x, y, z or x1, x2, ...",
            [this](std::string_view name, Index entry) { return find_entry(name, entry); },
            [this](const Usage& usage) { return declare(usage); }};
}

std::string Unknowns::name(Index position) const {
    return position < std::ssize(arguments_) ? arguments_[position]
                                             : usual_name(position, numbered_);
}

std::vector<std::string> Unknowns::unusual_names() const {
    for (Index i = 0; i < std::ssize(arguments_); ++i) {
        if (arguments_[i] != usual_name(i, arguments_[0] == "x1")) {
            return arguments_;
        }
    }
    return {};
}

Variables::Vector Unknowns::declare(const Usage& usage) {
    if (usage.rates && !system_) {
        throw plugin::BadInput("this is a system; give it as -P rhs");
    }
    vector_ = vector_name(usage);
    traversed_ = !vector_.empty() && (usage.loops || usage.takes_lists);
    // V(x) = x1^2 + x2^2 has no use for its argument.
    const auto is_named = [&](const std::string& name) { return usage.names.contains(name); };
    if (vector_.empty() && std::ranges::any_of(usage.arguments, is_named)) {
        arguments_ = usage.arguments;
        if (system_ && !usage.rates) {
            std::erase(arguments_, "t");
        }
        for (const std::string& argument : arguments_) {
            positions_[argument] = count_++;
        }
    } else if (usage.rates && usage.arguments.size() > 1) {
        throw plugin::BadInput("the right-hand sides must name the unknowns as the left ones do");
    }
    if (system_ && !usage.rates && usage.names.contains("t")) {
        throw plugin::BadInput("rhs cannot depend on the time t; -P t=VALUE fixes it");
    }
    return {vector_, n_};
}

std::optional<Index> Unknowns::find(std::string_view name) {
    if (!arguments_.empty()) {
        const auto found = positions_.find(name);
        return found == positions_.end() ? std::nullopt : std::optional(found->second);
    }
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
        throw plugin::BadInput(too_high);
    }
    if (!vector_.empty() && vector_ != "x") {
        throw plugin::BadInput(
            fmt::format("the unknowns are the entries of {0:.40}, so this cannot be one; if "
                        "{0:.40} is a list of "
                        "constants, give -P {0:.40}=[1,2,3]",
                        vector_));
    }
    return take(number - 1, numbered);
}

std::optional<Index> Unknowns::find_entry(std::string_view name, Index entry) {
    if (name != vector_) {
        return std::nullopt;
    }
    if (entry >= std::numeric_limits<std::int32_t>::max()) {
        throw plugin::BadInput(too_high);
    }
    return take(entry, true);
}

Index Unknowns::take(Index position, bool numbered) {
    if (count_ > 0 && numbered != numbered_) {
        throw plugin::BadInput("name the unknowns either x, y, z or x1, x2, ..., not both ways");
    }
    numbered_ = numbered;
    count_ = std::max(count_, position + 1);
    return position;
}

}  // namespace phisd::formula
