// The sum of a field's terms. Where it or its gradient is not finite, they throw OutsideDomain.
#pragma once

#include "density.hpp"
#include "symbol.hpp"

#include <phisd/formula/local_energy.hpp>

namespace phisd::field {

class FieldEnergy {
public:
    using Bands = formula::LocalEnergy::Bands;

    /// `settings` and `domain` are borrowed.
    FieldEnergy(const plugin::Host& host, const formula::FieldSettings& settings,
                const Domain& domain);

    [[nodiscard]] Index size() const { return local_.size(); }
    [[nodiscard]] const std::optional<Symbol>& symbol() const { return symbol_; }

    double energy(In u);
    void gradient(In u, Out g);
    /// Tabulates the potential's Hessian at u, for products there.
    void linearize(In u, Bands& bands);
    void product(In u, const Bands& bands, In v, Out hv);

    /// The same of the potential and the density alone.
    void nonlinear_gradient(In u, Out g);
    void nonlinear_product(In u, const Bands& bands, In v, Out hv);

    /// Whether the stiffness operator and the potential are all.
    [[nodiscard]] bool has_matrices() const { return !density_ && !symbol_; }
    [[nodiscard]] plugin::Csr stiffness(bool blocks = false) const;
    plugin::Csr hessian(In u);

private:
    void add_density_gradient(In u, Out g);
    void add_density_product(In u, In v, Out hv);

    const Domain& domain_;
    formula::LocalEnergy local_;
    std::optional<Density> density_;
    std::optional<Symbol> symbol_;
    std::vector<double> box_;
};

}  // namespace phisd::field
