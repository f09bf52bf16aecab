// The unknowns of a formula: x, y and z; x1 to xN, or a list's entries; or a function's arguments.
#pragma once

#include <phisd/formula/parser.hpp>

namespace phisd::formula {

/// Learns from the names in a formula which kind it uses, and how many.
class Unknowns {
public:
    /// `n` is the parameter of that name. A system's arguments may include the time.
    Unknowns(std::optional<Index> n, bool system) : n_(n), system_(system) {}

    /// For the parser. They refer to this object.
    Variables variables();

    /// Up to the last one named.
    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] std::string name(Index position) const;

    /// Whether a sum or a list runs over them, so that an n in the formula is their number.
    [[nodiscard]] bool are_traversed() const { return traversed_; }
    /// Their names, if the left-hand side has given them others than x, y, z or x1, x2, ...
    [[nodiscard]] std::vector<std::string> unusual_names() const;

private:
    Variables::Vector declare(const Usage& usage);
    std::optional<Index> find(std::string_view name);
    std::optional<Index> find_entry(std::string_view name, Index entry);
    Index take(Index position, bool numbered);

    std::optional<Index> n_;
    bool system_;
    std::string vector_;
    std::vector<std::string> arguments_;
    std::map<std::string, Index, std::less<>> positions_;  ///< Of the arguments.
    Index count_ = 0;
    bool numbered_ = false;
    bool traversed_ = false;
};

}  // namespace phisd::formula
