// The energy kappa/2 |grad u|^2 + potential(u, x, y, z) on a box, with a potential that the user
// types.
#include "translation_distance.hpp"
#include "translation_modes.hpp"

#include <phisd/formula/field_settings.hpp>
#include <phisd/formula/grid_formula.hpp>
#include <phisd/plugin.hpp>
#include <phisd/problems/grid_energy.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;
using namespace phisd::field;
using phisd::formula::field_parameters;
using phisd::formula::FieldSettings;
using phisd::formula::GridFormula;

/// A base of Field, because it must exist before GridEnergy does.
struct Formulas {
    explicit Formulas(const Host& host)
        : settings(host, field_parameters()),
          value(settings.potential, settings.grid, host.threads()),
          slope(settings.slope, settings.grid, host.threads()),
          curvature(settings.curvature, settings.grid, host.threads()),
          initial(settings.start, settings.grid, host.threads()) {}

    FieldSettings settings;
    GridFormula value;
    GridFormula slope;
    GridFormula curvature;
    GridFormula initial;
};

/// What translation needs, made when it is first asked for.
struct Translations {
    Translations(const Grid& grid, const Stencil& stencil, std::array<bool, 3> axes)
        : fourier(grid), modes(fourier, stencil, axes), distance(fourier, axes) {}

    Fourier fourier;
    TranslationModes modes;
    TranslationDistance distance;
};

class Field : Formulas, public GridEnergy {
public:
    explicit Field(const Host& host)
        : Formulas(host),
          GridEnergy(host, settings.grid, {std::ref(value), std::ref(slope), std::ref(curvature)}),
          axes_(settings.translation_axes()),
          symmetries_(std::ranges::count(axes_, true)),
          constraints_(settings.conserve ? 1 : 0) {}

    bool provides(std::string_view extension) {
        return (extension != PHISD_DISTANCE || symmetries_ > 0) &&
               (extension != PHISD_ZERO_MODES || symmetries_ + constraints_ > 0);
    }

    Traits traits() { return {.residual_weight = settings.residual_weight()}; }

    GridSetting coarse_grid_setting(std::span<const Index> points) {
        return {"n", fmt::format("{}", fmt::join(points, ","))};
    }

    void start(std::uint64_t seed, Out u) {
        strips().each([&](Index begin, Index count, int worker) {
            std::array<double, strip_length> noise;
            for (Index i = 0; i < count; ++i) {
                noise[i] = normal_noise(seed, begin + i);
            }
            initial(begin, In(noise).first(count), u.subspan(begin, count), worker);
        });
        if (!initial.was_finite()) {
            throw BadInput(fmt::format("start is not finite at {}; change its formula",
                                       place_of_first_fault(u)));
        }
    }

    double energy(In u) {
        const double sum = GridEnergy::energy(u);
        require_finite(value, "value");
        return sum;
    }

    void gradient(In u, Out g) {
        GridEnergy::gradient(u, g);
        require_finite(slope, "derivative");
        if (settings.conserve) {
            remove_mean(g, g);
        }
    }

    void linearize(In u) {
        GridEnergy::linearize(u);
        require_finite(curvature, "second derivative");
    }

    void hessian_product(In u, In v, Out hv) {
        if (!settings.conserve) {
            GridEnergy::hessian_product(u, v, hv);
            return;
        }
        work_.resize(size());
        remove_mean(v, work_);
        GridEnergy::hessian_product(u, work_, hv);
        remove_mean(hv, hv);
    }

    /// Not projected, which would make it dense.
    const Csr& sparse_hessian(In u) {
        const Csr& matrix = GridEnergy::sparse_hessian(u);
        require_finite(curvature, "second derivative");
        return matrix;
    }

    ZeroModeLimits zero_mode_limits() { return {constraints_ + symmetries_, constraints_}; }

    Index zero_modes(In u, Out modes) {
        std::ranges::fill(modes.first(constraints_ * size()), 1);
        if (symmetries_ == 0) {
            return constraints_;
        }
        const Linearisation state{u, tabulate(slope, u, work_), tabulate(curvature, u, more_work_)};
        return constraints_ +
               translations().modes.write(state, modes.subspan(constraints_ * size()));
    }

    double distance(In a, In b) { return translations().distance(a, b); }

private:
    static void require_finite(GridFormula& formula, const char* what) {
        if (!formula.was_finite()) {
            throw OutsideDomain(fmt::format("the potential has no finite {} at this state", what));
        }
    }

    [[nodiscard]] std::string place_of_first_fault(In u) const {
        Index point =
            std::ranges::find_if(u, [](double v) { return !std::isfinite(v); }) - u.begin();
        std::string place;
        for (int a = 0; a < grid().dimensions; point /= grid().points[a++]) {
            place += fmt::format("{}{} = {:g}", a > 0 ? ", " : "", "xyz"[a],
                                 grid().origin[a] + point % grid().points[a] * grid().spacing[a]);
        }
        return place;
    }

    void remove_mean(In v, Out out) {
        const auto entries = [&](Index begin, Out terms, int /*worker*/) {
            std::ranges::copy(v.subspan(begin, terms.size()), terms.begin());
        };
        const double mean = strips().sum(entries) / size();
        strips().each([&](Index begin, Index count, int /*worker*/) {
            transform_strip([mean](double entry) { return entry - mean; }, v.subspan(begin, count),
                            out.subspan(begin, count));
        });
    }

    In tabulate(GridFormula& formula, In u, std::vector<double>& values) {
        values.resize(size());
        strips().each([&](Index begin, Index count, int worker) {
            formula(begin, u.subspan(begin, count), Out(values).subspan(begin, count), worker);
        });
        require_finite(formula, "derivatives");
        return values;
    }

    Translations& translations() {
        return translations_ ? *translations_ : translations_.emplace(grid(), stencil(), axes_);
    }

    std::array<bool, 3> axes_;
    Index symmetries_;
    Index constraints_;
    std::optional<Translations> translations_;
    std::vector<double> work_;
    std::vector<double> more_work_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(Field, .name = "field",
                     .summary = "kappa/2 |grad u|^2 + potential(u, x, y, z) on a box.",
                     .parameters = field_parameters(), .flags = PHISD_PLUGIN_OPEN_PARAMETERS)
