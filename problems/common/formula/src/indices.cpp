#include "indices.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace phisd::formula {

Index Counting::entry(const Syntax& call, Index index, std::optional<Index> length) {
    const bool square = call.bracket == '[';
    if (square && index <= 0 && !from_zero_) {
        throw StartsAtZero();
    }
    if (call.bracket == Syntax::double_bracket && dialect_.python) {
        source_.fail(call.place, "NumPy counts x[[i]] from 0 and Mathematica from 1; write x[i]");
    }
    if (square) {
        first_square_ = first_square_ == nullptr ? &call : first_square_;
        reaches_length_ |= index == length;
    } else {
        counts_from_one(call.place);
    }
    const Index first = square && from_zero_ ? 0 : 1;
    const bool wraps = square ? !dialect_.counts_from_one : call.bracket == Syntax::double_bracket;
    const Index found = index < 0 && wraps && length ? index + *length : index - first;
    if (found < 0 || (length && found >= *length)) {
        source_.fail(
            call.place,
            fmt::format("the index is {}, but here {:.40} runs from {}{}", index, call.text, first,
                        length               ? fmt::format(" to {}", *length - 1 + first)
                        : index < 0 && wraps ? "; to count from the end, give -P n=NUMBER"
                                             : ""));
    }
    return found;
}

bool Counting::is_slice(const Syntax& call) const {
    const Syntax& range = call.parts[0];
    if (range.kind != Syntax::range || range.text != ":") {
        return false;
    }
    const auto omitted = std::ranges::count(range.parts, Syntax::omitted, &Syntax::kind);
    if (omitted == std::ssize(range.parts) || call.bracket != '[') {
        return omitted == std::ssize(range.parts);
    }
    if (dialect_.python == dialect_.counts_from_one || dialect_.python != from_zero_) {
        source_.fail(range.place,
                     "Python leaves out the end of x[a:b], and Julia does not; write x(a:b), which "
                     "counts from 1 and has both ends");
    }
    return dialect_.python;
}

std::optional<Remark> Counting::conclude() const {
    if (first_square_ == nullptr) {
        return std::nullopt;
    }
    const std::string_view name = first_square_->text;
    if (from_zero_ && first_from_one_) {
        source_.fail(*first_from_one_,
                     fmt::format("this counts from 1, but {:.40}[...] counts from 0; index in one "
                                 "way throughout",
                                 name));
    }
    const bool evident = from_zero_
                             ? !dialect_.counts_from_one
                             : reaches_length_ || (dialect_.counts_from_one && !dialect_.python);
    if (evident) {
        return std::nullopt;
    }
    return Remark{first_square_->place,
                  from_zero_
                      ? fmt::format("{0}[0] is named, so {0}[1] was taken for the second "
                                    "entry, as in Python",
                                    name)
                      : fmt::format("{0}[1] was taken for the first entry, as in Julia, since "
                                    "no {0}[0] is named; {0}(1) leaves no doubt",
                                    name)};
}

Index Progression::count() const {
    const Index span = step > 0 ? stop - first : first - stop;
    return span > 0 ? (span - 1) / std::abs(step) + 1 : 0;
}

Progression slice(std::optional<Index> first, std::optional<Index> stop, Index step, Index length) {
    const Index lowest = step > 0 ? 0 : -1;
    const Index highest = lowest + length;
    const auto within = [&](std::optional<Index> end, Index otherwise) {
        return end ? std::clamp(*end < 0 ? *end + length : *end, lowest, highest) : otherwise;
    };
    return {within(first, step > 0 ? lowest : highest), within(stop, step > 0 ? highest : lowest),
            step};
}

}  // namespace phisd::formula
