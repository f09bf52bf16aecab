// The energy of `field`, with its grid spread over the processes of an MPI run.
#include "slab.hpp"

#include <phisd/formula/conserved_means.hpp>
#include <phisd/formula/derivatives.hpp>
#include <phisd/formula/local_energy.hpp>
#include <phisd/plugin.hpp>

#include <memory>

namespace {

using namespace phisd::plugin;
using phisd::formula::FieldSettings;
using phisd::formula::LocalEnergy;

const FieldSettings& supported(const FieldSettings& settings) {
    for (const char* name : {"domain", "density", "symbol", "constraint"}) {
        if (std::ranges::count(settings.given, name) > 0) {
            throw BadInput(std::string("it does not take '") + name +
                           "'; use the problem field, in one process");
        }
    }
    return settings;
}

/// Calls that involve other processes come before any failure that only some would meet.
class PetscField {
public:
    explicit PetscField(const Host& host)
        : host_(host),
          settings_(host),
          width_(supported(settings_).components()),
          slab_(settings_.grid, width_, phisd::petsc::communicator(host)),
          sites_(settings_.grid, partition().offset / width_, size() / width_),
          means_(host, size(), width_, partition().total / width_,
                 [this](Out values) { sum(values); }) {
        const LocalEnergy::Box box{slab_.padded_grid(),
                                   (slab_.first() - partition().offset) / width_};
        together("boundary_value", [&] {
            local_ = std::make_unique<LocalEnergy>(host, settings_, sites_,
                                                   std::span<const std::uint8_t>(), box);
        });
    }

    bool provides(std::string_view extension) const {
        return (extension != PHISD_ZERO_MODES || settings_.conserve) &&
               extension != (settings_.is_plain() ? PHISD_FIELD : PHISD_GRID);
    }

    Index size() const { return slab_.size(); }
    Grid grid() const { return settings_.grid; }
    FieldInfo field_info() const { return settings_.field_info(); }
    Traits traits() const {
        return {.block_size = width_ > 1 ? width_ : 0,
                .residual_weight = settings_.residual_weight()};
    }
    Partition partition() const { return slab_.partition(); }
    void sum(Out values) const { slab_.sum(values); }

    void start(std::uint64_t seed, Out u) {
        together("start",
                 [&] { phisd::formula::write_start(host_, settings_.start, sites_, seed, u); });
    }

    double energy(In u) {
        const double whole = total(local_->energy(u, slab_.pad(u)));
        if (std::isnan(whole)) {
            throw OutsideDomain("the potential has no finite value at this state");
        }
        return whole;
    }

    /// The driver tells the other processes of a gradient that is not finite here.
    void gradient(In u, Out g) {
        const bool finite = local_->gradient(u, slab_.pad(u), g);
        if (settings_.conserve) {
            means_.remove(g, g);
        }
        if (!finite) {
            throw OutsideDomain("the potential has no finite derivative at this state");
        }
    }

    void linearize(In u) { tabulate(u, bands_); }

    void hessian_product(In u, In v, Out hv) {
        if (bands_.empty()) {
            linearize(u);
        }
        if (settings_.conserve) {
            projected_.resize(size());
            means_.remove(v, projected_);
            v = projected_;
        }
        local_->product(bands_, v, slab_.pad(v), hv);
        if (settings_.conserve) {
            means_.remove(hv, hv);
        }
    }

    /// Not projected, which would make it dense.
    const Csr& sparse_hessian(In u) {
        LocalEnergy::Bands bands;
        tabulate(u, bands);
        assemble(hessian_, true);
        local_->add_to_matrix(bands, partition().offset, hessian_);
        return hessian_;
    }

    const Csr& stiffness() {
        if (stiffness_.value.empty()) {
            assemble(stiffness_, false);
        }
        return stiffness_;
    }

    ZeroModeLimits zero_mode_limits() const { return {.most = width_, .constraints = width_}; }

    Index zero_modes(In /*u*/, Out modes) const {
        means_.write_modes(modes);
        return width_;
    }

private:
    [[nodiscard]] double total(double own) const {
        slab_.sum({&own, 1});
        return own;
    }

    /// Runs `part`, in which only some processes may find that formula not finite.
    void together(const std::string& formula, const std::function<void()>& part) const {
        std::string fault;
        try {
            part();
        } catch (const BadInput& error) {
            fault = error.what();
        }
        if (total(fault.empty() ? 0 : 1) > 0) {
            throw BadInput(fault.empty()
                               ? formula +
                                     " is not finite at some point of the grid; change its formula"
                               : fault);
        }
    }

    void tabulate(In u, LocalEnergy::Bands& bands) {
        const bool finite = total(local_->linearize(u, bands) ? 0 : 1) == 0;
        phisd::formula::require_curvature(finite, "potential");
    }

    void assemble(Csr& matrix, bool blocks) const {
        matrix = {};  // So that there are never two.
        matrix = local_->stencil().assemble(blocks);
        if (slab_.partition().ranks > 1) {
            slab_.keep_own_rows(matrix);
        }
    }

    Host host_;
    FieldSettings settings_;
    Index width_;
    phisd::field::Slab slab_;
    phisd::problems::Sites sites_;
    phisd::formula::ConservedMeans means_;
    std::unique_ptr<LocalEnergy> local_;
    LocalEnergy::Bands bands_;  ///< At the point of the products.
    std::vector<double> projected_;
    Csr hessian_;
    Csr stiffness_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(PetscField, .name = "petsc_field",
                     .summary = "The energy of field, with its grid spread over MPI ranks.",
                     .parameters = phisd::formula::field_parameters(),
                     .flags = PHISD_PLUGIN_OPEN_PARAMETERS | PHISD_PLUGIN_DISTRIBUTED)
