// A field on a box, with an energy that the user types.
#include "translation_modes.hpp"

#include <phisd/formula/conserved_means.hpp>
#include <phisd/plugin.hpp>
#include <phisd/problems/translation_distance.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace {

using namespace phisd::plugin;
using namespace phisd::field;
using phisd::formula::FieldSettings;

class Field {
public:
    explicit Field(const Host& host)
        : host_(host),
          settings_(host),
          domain_(host, settings_),
          energy_(host, settings_, domain_),
          means_(host, size(), settings_.components(), domain_.sites().count()),
          symmetries_(std::ranges::count(settings_.translation_axes(), true)),
          constraints_(settings_.conserve ? settings_.components() : 0) {
        const bool norm = settings_.constraint == FieldSettings::Constraint::norm;
        if (size() == constraints_ || (norm && size() == 1)) {
            throw BadInput("a single point has nothing to vary under this constraint; raise n");
        }
    }

    bool provides(std::string_view extension) const {
        const std::pair<std::string_view, bool> optional[] = {
            {PHISD_GRID, settings_.is_plain()},
            {PHISD_FIELD, !settings_.is_plain()},
            {PHISD_SPARSE_HESSIAN, energy_.has_matrices()},
            {PHISD_STIFFNESS, energy_.has_matrices()},
            {PHISD_SPHERES, settings_.constraint != FieldSettings::Constraint::none},
            {PHISD_DISTANCE, symmetries_ > 0},
            {PHISD_ZERO_MODES, symmetries_ + constraints_ > 0}};
        return std::ranges::count(optional, std::pair(extension, false)) == 0;
    }

    Index size() const { return energy_.size(); }
    Grid grid() const { return settings_.grid; }

    Traits traits() const {
        return {.block_size = settings_.components() > 1 ? settings_.components() : 0,
                .residual_weight = settings_.residual_weight()};
    }

    FieldInfo field_info() const {
        FieldInfo info = settings_.field_info();
        info.inside = domain_.inside().empty() ? nullptr : domain_.inside().data();
        info.outside = domain_.outside().empty() ? nullptr : domain_.outside().data();
        return info;
    }

    void field_symbol(Index component, In k, Out values) const {
        if (const std::optional<Symbol>& symbol = energy_.symbol()) {
            symbol->evaluate(component, k, values);
        }
    }

    SphereConstraint sphere_constraint() const {
        return settings_.constraint == FieldSettings::Constraint::unit
                   ? SphereConstraint{settings_.components(), 1}
                   : SphereConstraint{size(), 1 / settings_.residual_weight()};
    }

    GridSetting coarse_grid_setting(std::span<const Index> points) {
        return {"n", fmt::format("{}", fmt::join(points, ","))};
    }

    void start(std::uint64_t seed, Out u) {
        phisd::formula::write_start(host_, settings_.start, domain_.sites(), seed, u);
    }

    double energy(In u) { return energy_.energy(u); }

    void gradient(In u, Out g) {
        energy_.gradient(u, g);
        if (settings_.conserve) {
            means_.remove(g, g);
        }
    }

    void linearize(In u) { energy_.linearize(u, bands_); }

    void hessian_product(In u, In v, Out hv) {
        if (bands_.empty()) {
            linearize(u);
        }
        if (!settings_.conserve) {
            energy_.product(u, bands_, v, hv);
            return;
        }
        projected_.resize(size());
        means_.remove(v, projected_);
        energy_.product(u, bands_, projected_, hv);
        means_.remove(hv, hv);
    }

    /// Not projected, which would make it dense.
    const Csr& sparse_hessian(In u) {
        hessian_ = {};  // So that there are never two.
        return hessian_ = energy_.hessian(u);
    }

    const Csr& stiffness() {
        return stiffness_.value.empty() ? stiffness_ = energy_.stiffness() : stiffness_;
    }

    ZeroModeLimits zero_mode_limits() const { return {constraints_ + symmetries_, constraints_}; }

    Index zero_modes(In u, Out modes) {
        if (settings_.conserve) {
            means_.write_modes(modes);
        }
        if (symmetries_ == 0) {
            return constraints_;
        }
        TranslationModes& own = modes_ ? *modes_ : modes_.emplace(settings_, domain_, energy_);
        return constraints_ + own.write(u, modes.subspan(constraints_ * size()));
    }

    double distance(In a, In b) {
        auto& own = distance_ ? *distance_
                              : distance_.emplace(settings_.grid, settings_.components(),
                                                  settings_.translation_axes(), false);
        return own(domain_.in_box(a, boxes_[0]), domain_.in_box(b, boxes_[1]));
    }

private:
    Host host_;
    FieldSettings settings_;
    Domain domain_;
    FieldEnergy energy_;
    phisd::formula::ConservedMeans means_;
    Index symmetries_;
    Index constraints_;

    FieldEnergy::Bands bands_;  ///< At the point of the products.
    std::vector<double> projected_;
    std::array<std::vector<double>, 2> boxes_;
    // Each is made when it is first asked for.
    Csr hessian_;
    Csr stiffness_;
    std::optional<TranslationModes> modes_;
    std::optional<phisd::problems::TranslationDistance> distance_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Field, .name = "field",
                     .summary = "kappa/2 |grad u|^2 + potential(u, x, y, z) and more, on a box.",
                     .parameters = phisd::formula::field_parameters(),
                     .flags = PHISD_PLUGIN_OPEN_PARAMETERS)
