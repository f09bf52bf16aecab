// The points of a field's box that are unknowns.
#pragma once

#include <phisd/formula/field_settings.hpp>
#include <phisd/problems/sites.hpp>

namespace phisd::field {

using plugin::In;
using plugin::Index;
using plugin::Out;

class Domain {
public:
    /// Throws BadInput if there is none, or the box would not fit the memory.
    Domain(const plugin::Host& host, const formula::FieldSettings& settings);

    [[nodiscard]] const problems::Sites& sites() const { return sites_; }
    /// Empty if every point is.
    [[nodiscard]] std::span<const std::uint8_t> inside() const { return inside_; }
    /// The whole box, with the boundary's values at the others; empty if those are 0.
    [[nodiscard]] In outside() const { return outside_; }

    /// The state in the whole box, with 0 at the others: itself, or a copy in `room`.
    In in_box(In state, std::vector<double>& room) const;

    /// Keeps the unknowns' rows and columns of a matrix on the box.
    void restrict(plugin::Csr& matrix) const;

private:
    Index width_;
    Index points_;
    std::vector<std::uint8_t> inside_;
    problems::Sites sites_;
    std::vector<double> outside_;
};

}  // namespace phisd::field
