// A term that depends on the field's first derivatives.
#pragma once

#include "domain.hpp"

#include <phisd/formula/boundary_values.hpp>
#include <phisd/formula/strip_formula.hpp>

namespace phisd::field {

using formula::Position;

/// The trapezoidal rule on each cell that has an unknown for a corner: the mean over its corners,
/// each with the differences along the edges that meet there. That keeps the box's mirrors, has no
/// spurious zero mode, and gives |grad u|^2 the links of the 3-, 5- or 7-point Laplacian.
class Density {
public:
    Density(const plugin::Host& host, const formula::FieldSettings& settings, formula::Term density,
            const Domain& domain);

    // These say whether the formula was finite, by NaN or by their result.
    double energy(In u);
    [[nodiscard]] bool add_gradient(In u, Out g);
    [[nodiscard]] bool add_product(In u, In v, Out hv);

private:
    /// Consecutive points of the padded box, each the corner of the cell on the same side of it.
    /// Bit a of `side` is set if that cell lies below it along axis a.
    struct Corners {
        Index first;
        Index count;
        int side;
    };

    /// The derivatives by those variables that the density has, and theirs along a direction.
    struct Derivatives {
        Derivatives(formula::Term density, Index variables);

        std::vector<Index> by;
        std::vector<formula::Term> slopes;
        std::vector<formula::Term> products;
    };

    [[nodiscard]] Position position_of(Index point) const;
    /// How far the neighbour across the cell lies along an axis.
    [[nodiscard]] Index step(int side, Index axis) const {
        return (side >> axis & 1) != 0 ? -strides_[axis] : strides_[axis];
    }
    void find_sites(const formula::FieldSettings& settings, const Domain& domain);
    void find_corners(const formula::FieldSettings& settings);

    void gather(In state, std::vector<double>& padded) const;
    std::span<double* const> evaluate(formula::StripFormula& formula, const Corners& corners,
                                      int worker) const;
    bool add_slopes(formula::StripFormula& formula, Out out);

    plugin::Host host_;
    plugin::Grid padded_;  ///< With a further point beyond each end.
    Position strides_{};
    Index points_;
    Index width_;
    Index variables_;
    Derivatives derivatives_;
    formula::StripFormula value_;
    formula::StripFormula slopes_;
    formula::StripFormula products_;

    std::vector<Index> site_of_;  ///< Whose value each padded point has; -1 for the boundary's.
    /// Those of one task lie in a slab of the box, and tasks two apart write to no same point.
    std::vector<std::vector<Corners>> tasks_;
    // On the padded box, component by component.
    std::vector<double> state_;
    std::vector<double> direction_;
    std::vector<double> sums_;
};

}  // namespace phisd::field
