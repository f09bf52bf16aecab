#include <phisd/plugin.hpp>

#include "auto/mesh.hpp"
#include "cholmod_shift/shifted_cholesky.hpp"
#include "exp/exp.hpp"
#include "fft/fast_laplacian.hpp"
#include "identity/identity.hpp"
#include "incomplete_cholesky/incomplete_cholesky.hpp"
#include "jacobi/jacobi.hpp"
#include "laplacian/laplacian.hpp"
#include "multigrid/multigrid.hpp"

#include <variant>

namespace phisd::metrics {
namespace {

/// Up to this size, probing a Hessian takes about as many products as a search without a metric.
constexpr Index most_probed = 200;

/// A Cholesky factor's cost grows with the unknowns across a mesh, and an incomplete one's solves
/// with its depth. From these numbers on, multigrid beats them.
constexpr Index least_width = 100;
constexpr Index least_depth = 400;

/// Over a complete factor, and over an incomplete one too if that is `also_incomplete`.
bool multigrid_wins(const phisd_csr& matrix, bool also_incomplete) {
    if (matrix.rows < least_width * least_depth || !is_like_diffusion(matrix)) {
        return false;
    }
    const Index depth = mesh_depth(matrix);
    return matrix.rows >= least_width * depth && (!also_incomplete || depth >= least_depth);
}

/// Whether the shift that makes H positive would exceed most of its diagonal, leaving M near I.
bool shift_would_swamp(const phisd_csr& hessian, In scales) {
    Vector diagonal(hessian.rows);
    for (Index i = 0; i < hessian.rows; ++i) {
        diagonal[i] = diagonal_entry(hessian, i) * (scales.empty() ? 1 : scales[i] * scales[i]);
    }
    const double shift = -std::ranges::min(diagonal);
    const auto smaller =
        std::ranges::count_if(diagonal, [=](double d) { return std::abs(d) < shift; });
    return 2 * smaller > hessian.rows;
}

/// Compares the flops of a whole search.
bool fill_is_too_costly(const SparseCholesky& cholesky, const phisd_csr& hessian) {
    constexpr double exact_solves = 100;
    constexpr double incomplete_solves = 1000;
    constexpr double work_per_unknown = 50;  // The default fill, and the driver's vector work.
    const double exact = cholesky.factor_flops() + exact_solves * 4 * cholesky.factor_entries();
    return exact > incomplete_solves * (2 * static_cast<double>(hessian.entries) +
                                        work_per_unknown * static_cast<double>(hessian.rows));
}

/// Each update chooses afresh, so that M depends on the point and not on earlier searches.
class Auto {
public:
    explicit Auto(const Host& host) : host_(host), problem_(host) {}

    void update(In x) {
        if (!update_by_structure(x)) {
            update_by_hessian(x);
        }
        if (!announced_) {
            host_.notice(std::string("using ") + choice_);
            announced_ = true;
        }
    }

    void solve_block(Index count, In b, Out y) {
        const Index n = count > 0 ? std::ssize(b) / count : 0;
        std::visit(
            [&](auto& metric) {
                if constexpr (requires { metric.solve_block(count, b, y); }) {
                    metric.solve_block(count, b, y);
                } else {
                    for (Index j = 0; j < count; ++j) {
                        metric.solve(column(b, n, j), column(y, n, j));
                    }
                }
            },
            metric_);
    }

    void apply(In v, Out mv) {
        std::visit([&](auto& metric) { metric.apply(v, mv); }, metric_);
    }

    /// On such a domain `fft` has only the inverse of M.
    [[nodiscard]] bool provides(std::string_view extension) const {
        return extension != PHISD_APPLY || !problem_.is_native(PHISD_FIELD) ||
               problem_.field().second.inside == nullptr ||
               problem_.is_native(PHISD_SPARSE_HESSIAN);
    }

    double update_cost() {
        return std::visit([](auto& metric) { return metric.update_cost(); }, metric_);
    }

private:
    template <class Metric>
    Metric& use(const char* choice) {
        choice_ = choice;
        auto* current = std::get_if<Metric>(&metric_);
        return current != nullptr ? *current : metric_.emplace<Metric>(host_);
    }

    void use_identity(const char* choice) {
        choice_ = choice;
        metric_.emplace<Identity>();
    }

    /// False if the choice should go by the entries of the Hessian.
    bool update_by_structure(In x) {
        const bool has_hessian = problem_.is_native(PHISD_SPARSE_HESSIAN);
        const bool costly = (problem_.traits().flags & PHISD_TRAIT_COSTLY_GRADIENT) != 0;
        if (problem_.partition().ranks > 1) {
            use_identity("identity: the state is spread over processes; petsc would be faster");
        } else if (problem_.is_native(PHISD_ATOMS)) {
            use<Exp>("exp: the unknowns are the positions of atoms").update(x);
        } else if (grid_dimensions() > 1 && has_shape() &&
                   (has_hessian || probing_finds_matrix(x))) {
            use<Multigrid>("multigrid: the domain is no box").update(x);
        } else if (grid_dimensions() > (has_hessian ? 1 : 0)) {
            auto& fft = use<FastLaplacian>("fft: on a grid it needs no matrix and no factor");
            fft.update(x);
            if (has_hessian && fft.misses_confinement()) {
                use<Multigrid>("multigrid: the potential confines the state").update(x);
                return true;
            }
            return !has_hessian || !fft.misses_varying_coefficients(x);
        } else if (!has_hessian && problem_.is_native(PHISD_STIFFNESS) &&
                   multigrid_wins(problem_.stiffness(x), false)) {
            use<Multigrid>("multigrid: the stiffness operator is that of a large mesh").update(x);
        } else if (!has_hessian && problem_.is_native(PHISD_STIFFNESS)) {
            use<Laplacian>("laplacian: there is a stiffness operator but no Hessian matrix")
                .update(x);
        } else if (!has_hessian &&
                   (costly || (problem_.size() > most_probed && !probing_finds_matrix(x)))) {
            use_identity("identity: there is no Hessian matrix, and probing for one is too costly");
        } else {
            return false;
        }
        return true;
    }

    /// The host probes a sparse Hessian quickly, and keeps the result. One column shows whether to
    /// ask, since for a dense one it would take a product for each unknown.
    bool probing_finds_matrix(In x) {
        constexpr Index most_entries = 50;
        constexpr double negligible = 1e-7;
        const Index n = problem_.size();
        Vector unit(n);
        Vector entries(n);
        unit[n / 2] = 1;
        problem_.hessian_product(x, unit, entries);
        const double least = negligible * std::sqrt(dot(entries, entries));
        if (std::ranges::count_if(entries, [&](double entry) { return std::abs(entry) > least; }) >
            std::min(most_entries, n / 20)) {
            return false;
        }
        try {
            return problem_.sparse_hessian(x).rows == n;
        } catch (const plugin::StatusError& error) {
            if (error.status != PHISD_BAD_INPUT) {
                throw;
            }
            return false;
        }
    }

    void update_by_hessian(In x) {
        const phisd_csr hessian = problem_.sparse_hessian(x);
        if (shift_would_swamp(hessian, problem_.scales())) {
            use<Jacobi>("jacobi: a shift would swamp most of the Hessian's diagonal").update(x);
            return;
        }
        if (problem_.scales().empty() && multigrid_wins(hessian, true)) {
            use<Multigrid>("multigrid: the Hessian is that of a large mesh").update_with(hessian);
            return;
        }
        if (hessian.entries != entries_with_costly_fill_) {
            auto& exact = use<ShiftedCholesky>("cholmod_shift: the Hessian is cheap to factorise");
            if (is_affordable(exact, hessian)) {
                exact.settle();
                return;
            }
            entries_with_costly_fill_ = hessian.entries;
        }
        use<IncompleteCholesky>("incomplete_cholesky: an exact factor would fill in too much")
            .update(x);
    }

    static bool is_affordable(ShiftedCholesky& exact, const phisd_csr& hessian) {
        try {
            return !fill_is_too_costly(exact.analyse(hessian), hessian);
        } catch (const BadInput&) {  // The factor's indices would overflow.
            return false;
        }
    }

    /// The axes with more than one point; 0 unless the state is coupled along a grid.
    [[nodiscard]] Index grid_dimensions() const {
        if (!problem_.is_native(PHISD_GRID) && !problem_.is_native(PHISD_FIELD)) {
            return 0;
        }
        try {
            const auto [grid, field] = problem_.field();
            const bool undeclared = problem_.is_native(PHISD_FIELD);
            return std::ranges::count_if(axes_of(grid, field), [&](const Axis& axis) {
                return axis.points > 1 && (axis.coupling > 0 || undeclared);
            });
        } catch (const BadInput&) {
            return 0;
        }
    }

    /// Whether a field fills only part of its box, and has no symbol, which takes transforms.
    [[nodiscard]] bool has_shape() const {
        const plugin::FieldInfo field = problem_.field().second;
        return field.inside != nullptr && (field.flags & PHISD_FIELD_SYMBOL) == 0;
    }

    Host host_;
    ProblemView problem_;
    std::variant<Identity, Exp, FastLaplacian, Laplacian, Jacobi, ShiftedCholesky,
                 IncompleteCholesky, Multigrid>
        metric_;
    const char* choice_ = "";
    bool announced_ = false;
    Index entries_with_costly_fill_ = -1;  ///< Spares a second analysis of such a Hessian.
};

}  // namespace
}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(
    phisd::metrics::Auto, .name = "auto",
    .summary = "Chooses among the other metrics from the problem's size and structure.",
    .flags = PHISD_PLUGIN_DISTRIBUTED)
