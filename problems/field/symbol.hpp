// The term u.Lu/2, for an operator L that multiplies each wave by a formula in its wave number.
#pragma once

#include "domain.hpp"

#include <phisd/spectral/waves.hpp>

namespace phisd::field {

/// It acts on the whole box, where the field is 0 outside its domain.
class Symbol {
public:
    /// Both are borrowed. Throws BadInput if the formula is not finite at one of the grid's waves.
    Symbol(const formula::FieldSettings& settings, const Domain& domain);

    void evaluate(Index component, In k, Out values) const;

    /// out += L v, given v in the whole box.
    void add_product(In box, Out out);

private:
    const formula::FieldSettings& settings_;
    const problems::Sites& sites_;
    spectral::Waves waves_;
    std::vector<std::vector<double>> factors_;  ///< For each component.
};

}  // namespace phisd::field
