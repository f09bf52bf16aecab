#include "field_energy.hpp"

#include <phisd/formula/derivatives.hpp>

#include <fmt/format.h>

namespace phisd::field {

namespace {

void require_finite(bool finite, const char* term, const char* what) {
    if (!finite) {
        throw plugin::OutsideDomain(
            fmt::format("the {} has no finite {} at this state", term, what));
    }
}

using formula::require_curvature;

}  // namespace

FieldEnergy::FieldEnergy(const plugin::Host& host, const formula::FieldSettings& settings,
                         const Domain& domain)
    : domain_(domain), local_(host, settings, domain.sites(), domain.inside(), {settings.grid}) {
    if (settings.density) {
        density_.emplace(host, settings, *settings.density, domain);
    }
    if (!settings.symbol.empty()) {
        symbol_.emplace(settings, domain);
    }
}

double FieldEnergy::energy(In u) {
    const In box = domain_.in_box(u, box_);
    problems::AccurateSum sum;
    sum.add(local_.energy(u, box));
    require_finite(!std::isnan(sum.value()), "potential", "value");
    if (density_) {
        sum.add(density_->energy(u));
        require_finite(!std::isnan(sum.value()), "density", "value");
    }
    if (symbol_) {
        std::vector<double> image(u.size());
        symbol_->add_product(box, image);
        std::ranges::transform(image, u, image.begin(), std::multiplies());
        sum.add(problems::fold(image) / 2);
    }
    return sum.value();
}

void FieldEnergy::gradient(In u, Out g) {
    const In box = domain_.in_box(u, box_);
    require_finite(local_.gradient(u, box, g), "potential", "derivative");
    add_density_gradient(u, g);
    if (symbol_) {
        symbol_->add_product(box, g);
    }
}

void FieldEnergy::linearize(In u, Bands& bands) {
    require_curvature(local_.linearize(u, bands), "potential");
}

void FieldEnergy::product(In u, const Bands& bands, In v, Out hv) {
    const In box = domain_.in_box(v, box_);
    local_.product(bands, v, box, hv);
    add_density_product(u, v, hv);
    if (symbol_) {
        symbol_->add_product(box, hv);
    }
}

void FieldEnergy::nonlinear_gradient(In u, Out g) {
    require_finite(local_.potential_gradient(u, g), "potential", "derivative");
    add_density_gradient(u, g);
}

void FieldEnergy::nonlinear_product(In u, const Bands& bands, In v, Out hv) {
    local_.potential_product(bands, v, hv);
    add_density_product(u, v, hv);
}

void FieldEnergy::add_density_gradient(In u, Out g) {
    require_finite(!density_ || density_->add_gradient(u, g), "density", "derivative");
}

void FieldEnergy::add_density_product(In u, In v, Out hv) {
    require_curvature(!density_ || density_->add_product(u, v, hv), "density");
}

plugin::Csr FieldEnergy::stiffness(bool blocks) const {
    plugin::Csr matrix = local_.stencil().assemble(blocks);
    domain_.restrict(matrix);
    return matrix;
}

plugin::Csr FieldEnergy::hessian(In u) {
    Bands bands;
    linearize(u, bands);
    plugin::Csr matrix = stiffness(true);
    local_.add_to_matrix(bands, 0, matrix);
    return matrix;
}

}  // namespace phisd::field
