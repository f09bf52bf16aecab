// The zero modes that translation gives a periodic field: its spectral derivatives.
#pragma once

#include "field_energy.hpp"

namespace phisd::field {

class TranslationModes {
public:
    /// All are borrowed.
    TranslationModes(const formula::FieldSettings& settings, const Domain& domain,
                     FieldEnergy& energy)
        : settings_(settings),
          domain_(domain),
          energy_(energy),
          fourier_(settings.grid),
          spectra_(settings.components()) {}

    /// Writes the derivative along each axis for which it is a zero mode, and returns their number.
    Index write(In u, Out modes);

private:
    void differentiate(int axis, int order, Out out);
    [[nodiscard]] double variation(In values, int axis);
    [[nodiscard]] bool is_pattern(int axis, In u, In mode);
    [[nodiscard]] bool is_pinned(int axis, In u, In mode);

    /// Under a constraint: the part of v along u on each entry's sphere, as a multiple of u.
    [[nodiscard]] std::vector<double> radial_shares(In u, In v) const;

    const formula::FieldSettings& settings_;
    const Domain& domain_;
    FieldEnergy& energy_;
    spectral::Fourier fourier_;
    std::vector<spectral::Spectrum> spectra_;  ///< One for each component.
    spectral::Factors factors_;

    // At the state.
    FieldEnergy::Bands bands_;
    std::vector<double> multipliers_;  ///< One for each entry; empty without a constraint.
    std::vector<double> slope_;        ///< Of the terms that are not linear.

    std::vector<double> box_;
    std::vector<double> image_;
};

}  // namespace phisd::field
