// The energy of `field`, with its grid spread over the processes of an MPI run.
#include "slab.hpp"

#include <phisd/formula/field_settings.hpp>
#include <phisd/formula/grid_formula.hpp>
#include <phisd/plugin.hpp>
#include <phisd/problems/stencil.hpp>

namespace {

using namespace phisd::plugin;
using phisd::formula::field_parameters;
using phisd::formula::GridFormula;

/// Calls that involve other processes come before any failure that only some would meet.
class PetscField {
public:
    explicit PetscField(const Host& host)
        : settings_(host, field_parameters()),
          value_(settings_.potential, settings_.grid, host.threads()),
          slope_(settings_.slope, settings_.grid, host.threads()),
          curvature_(settings_.curvature, settings_.grid, host.threads()),
          initial_(settings_.start, settings_.grid, host.threads()),
          slab_(settings_.grid, phisd::petsc::communicator(host)),
          stencil_(slab_.padded_grid()),
          strips_(host, slab_.size()),
          offset_(slab_.partition().offset) {}

    bool provides(std::string_view extension) const {
        return extension != PHISD_ZERO_MODES || settings_.conserve;
    }

    Index size() const { return slab_.size(); }
    Grid grid() const { return settings_.grid; }
    Traits traits() const { return {.residual_weight = settings_.residual_weight()}; }
    Partition partition() const { return slab_.partition(); }
    void sum(Out values) const { slab_.sum(values); }

    void start(std::uint64_t seed, Out u) {
        std::vector<double> noise(size());
        for (Index i = 0; i < size(); ++i) {
            noise[i] = normal_noise(seed, offset_ + i);
        }
        tabulate(initial_, noise, u);
        if (!finite_everywhere(initial_)) {
            throw BadInput("start is not finite at some point of the grid; change its formula");
        }
    }

    double energy(In u) {
        const In padded = slab_.pad(u);
        const double own = strips_.sum([&](Index begin, Out terms, int worker) {
            value_(offset_ + begin, u.subspan(begin, terms.size()), terms, worker);
            stencil_.add_energy(padded, slab_.first() + begin, terms);
        });
        const double whole = total(value_.was_finite() ? own : NAN);
        if (std::isnan(whole)) {
            throw OutsideDomain("the potential has no finite value at this state");
        }
        return whole;
    }

    /// The driver tells the other processes of a gradient that is not finite here.
    void gradient(In u, Out g) {
        const In padded = slab_.pad(u);
        strips_.each([&](Index begin, Index count, int worker) {
            slope_(offset_ + begin, u.subspan(begin, count), g.subspan(begin, count), worker);
            stencil_.add_product(padded, slab_.first() + begin, g.subspan(begin, count));
        });
        project(g);
        if (!slope_.was_finite()) {
            throw OutsideDomain("the potential has no finite derivative at this state");
        }
    }

    void linearize(In u) {
        diagonal_.resize(stencil_.size());
        tabulate_curvature(u, Out(diagonal_).subspan(slab_.first()));
    }

    void hessian_product(In u, In v, Out hv) {
        if (diagonal_.empty()) {
            linearize(u);
        }
        if (settings_.conserve) {
            projected_.assign(v.begin(), v.end());
            project(projected_);
            v = projected_;
        }
        const In padded = slab_.pad(v);
        strips_.each([&](Index begin, Index count, int /*worker*/) {
            stencil_.shifted_product(diagonal_, padded, slab_.first() + begin,
                                     hv.subspan(begin, count));
        });
        project(hv);
    }

    /// Not projected, which would make it dense.
    const Csr& sparse_hessian(In u) {
        std::vector<double> curvature(size());
        tabulate_curvature(u, curvature);
        assemble(hessian_);
        for (Index row = 0; row < size(); ++row) {
            Index entry = hessian_.row_start[row];
            while (hessian_.column[entry] != offset_ + row) {
                ++entry;
            }
            hessian_.value[entry] += curvature[row];
        }
        return hessian_;
    }

    const Csr& stiffness() {
        if (stiffness_.value.empty()) {
            assemble(stiffness_);
        }
        return stiffness_;
    }

    static ZeroModeLimits zero_mode_limits() { return {.most = 1, .constraints = 1}; }

    static Index zero_modes(In /*u*/, Out modes) {
        std::ranges::fill(modes, 1);
        return 1;
    }

private:
    [[nodiscard]] double total(double own) const {
        slab_.sum({&own, 1});
        return own;
    }

    bool finite_everywhere(GridFormula& formula) const {
        return total(formula.was_finite() ? 0 : 1) == 0;
    }

    void tabulate(GridFormula& formula, In u, Out out) const {
        strips_.each([&](Index begin, Index count, int worker) {
            formula(offset_ + begin, u.subspan(begin, count), out.subspan(begin, count), worker);
        });
    }

    void tabulate_curvature(In u, Out out) {
        tabulate(curvature_, u, out);
        if (!finite_everywhere(curvature_)) {
            throw OutsideDomain("the potential has no finite second derivative at this state");
        }
    }

    /// Removes the mean, if that is conserved.
    void project(Out v) {
        if (!settings_.conserve) {
            return;
        }
        const double own = strips_.sum([&](Index begin, Out terms, int /*worker*/) {
            std::copy_n(&v[begin], terms.size(), terms.begin());
        });
        const double mean = total(own) / static_cast<double>(slab_.partition().total);
        for (double& entry : v) {
            entry -= mean;
        }
    }

    void assemble(Csr& matrix) const {
        matrix = {};  // So that there are never two.
        matrix = stencil_.assemble();
        if (slab_.partition().ranks > 1) {
            slab_.keep_own_rows(matrix);
        }
    }

    phisd::formula::FieldSettings settings_;
    GridFormula value_;
    GridFormula slope_;
    GridFormula curvature_;
    GridFormula initial_;
    phisd::field::Slab slab_;
    phisd::problems::Stencil stencil_;  ///< Of the padded grid.
    phisd::problems::Strips strips_;    ///< Over the own points.
    Index offset_;
    std::vector<double> diagonal_;  ///< The curvature at the point of the products, padded.
    std::vector<double> projected_;
    Csr hessian_;
    Csr stiffness_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(PetscField, .name = "petsc_field",
                     .summary = "The energy of field, with its grid spread over MPI ranks.",
                     .parameters = field_parameters(),
                     .flags = PHISD_PLUGIN_OPEN_PARAMETERS | PHISD_PLUGIN_DISTRIBUTED)
