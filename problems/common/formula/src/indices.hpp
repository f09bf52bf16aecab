// Whether x[1] is the first entry or the second, and which entries a slice takes.
#pragma once

#include "syntax.hpp"

namespace phisd::formula {

/// x(i), x[[i]] and x_i count from 1. x[i] counts from 0 in Python, and wherever it reaches 0.
class Counting {
public:
    /// Thrown when counting from 1 meets x[0]. The formula must be read again.
    struct StartsAtZero {};

    Counting(const Source& source, const Dialect& dialect, bool reaches_zero)
        : source_(source),
          dialect_(dialect),
          from_zero_(reaches_zero || (dialect.python && !dialect.counts_from_one)) {}

    /// The entry that the index of `call` means, counted from 0.
    Index entry(const Syntax& call, Index index, std::optional<Index> length);

    /// Whether the call's range is a slice of Python's, which leaves out its end.
    [[nodiscard]] bool is_slice(const Syntax& call) const;

    /// For a name such as x1.
    void counts_from_one(std::size_t place) { first_from_one_ = first_from_one_.value_or(place); }

    /// Refuses a formula that counts in both ways, and remarks on one that left the choice open.
    [[nodiscard]] std::optional<Remark> conclude() const;

private:
    const Source& source_;
    Dialect dialect_;
    bool from_zero_;
    bool reaches_length_ = false;
    const Syntax* first_square_ = nullptr;
    std::optional<std::size_t> first_from_one_;
};

/// From `first` in steps of `step`, which is not 0, and short of `stop`.
struct Progression {
    [[nodiscard]] Index count() const;

    Index first = 0;
    Index stop = 0;
    Index step = 1;
};

/// The entries of a[first:stop:step], as Python has them.
Progression slice(std::optional<Index> first, std::optional<Index> stop, Index step, Index length);

}  // namespace phisd::formula
