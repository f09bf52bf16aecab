// The terms of a field's energy that have a sparse Hessian: kappa/2 |grad u|^2 and the potential.
#pragma once

#include <phisd/formula/field_settings.hpp>
#include <phisd/formula/site_formula.hpp>
#include <phisd/problems/stencil.hpp>

namespace phisd::formula {

/// The links make u'Au/2 - load'u + constant, where the boundary's values give the last two. Each
/// function that applies A takes the vector twice: as it is, and in a `box` that has its
/// neighbours, with 0 for those that are no unknowns.
class LocalEnergy {
public:
    /// The potential's Hessian by its diagonals: entry i of band b joins entries i and i + b.
    using Bands = std::vector<std::vector<double>>;

    /// The box is a grid of its own, in which a point's number is `shift` more than in the field's.
    struct Box {
        plugin::Grid grid;
        Index shift = 0;
    };

    /// `sites` is borrowed. `inside` is empty if every point of the field's grid is an unknown.
    LocalEnergy(const plugin::Host& host, const FieldSettings& settings,
                const problems::Sites& sites, std::span<const std::uint8_t> inside, const Box& box);

    [[nodiscard]] Index size() const { return width_ * sites_.count(); }
    [[nodiscard]] const problems::Stencil& stencil() const { return stencil_; }

    // These say whether the potential was finite, by NaN or by their result.
    double energy(In u, In box);
    [[nodiscard]] bool gradient(In u, In box, Out g);
    [[nodiscard]] bool potential_gradient(In u, Out g);
    [[nodiscard]] bool linearize(In u, Bands& bands);

    void product(const Bands& bands, In v, In box, Out hv) const;
    void potential_product(const Bands& bands, In v, Out hv) const;
    /// `matrix` has this state's rows, with whole blocks stored. Its columns count from `offset`.
    void add_to_matrix(const Bands& bands, Index offset, plugin::Csr& matrix) const;

private:
    struct Derivatives;

    LocalEnergy(const plugin::Host& host, const FieldSettings& settings,
                const problems::Sites& sites, const Box& box, const Derivatives& derivatives);

    /// Calls `visit(its first entry in the box, its part of the strip)` for each stretch.
    template <class Visit>
    void in_box(Index begin, Out strip, const Visit& visit) const;
    void add_couplings(const Bands& bands, In v, Index begin, Out strip) const;
    void find_load(const FieldSettings& settings, std::span<const std::uint8_t> inside);

    const problems::Sites& sites_;
    Index width_;
    Index shift_;
    problems::Stencil stencil_;
    problems::Strips strips_;
    std::vector<std::array<Index, 2>> pairs_;  ///< The components of each second derivative.
    SiteFormula value_;
    SiteFormula slopes_;
    SiteFormula curvatures_;
    std::vector<std::pair<Index, double>> load_;
    double constant_ = 0;
};

}  // namespace phisd::formula
