// The unknowns of a formula: x, y and z, or x1 to xN.
#pragma once

#include <phisd/formula/parser.hpp>

namespace phisd::formula {

/// Learns from the names in a formula which kind it uses, and how many.
class Unknowns {
public:
    /// For the parser. They refer to this object.
    Variables variables();

    /// Up to the last one named.
    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] std::string name(Index position) const;

private:
    std::optional<Index> find(std::string_view name);

    Index count_ = 0;
    bool numbered_ = false;
};

}  // namespace phisd::formula
