// inverse(M) is one application of a PETSc preconditioner for K + sigma I, where K is the Hessian
// or the stiffness operator.
#include <phisd/plugin.hpp>

#include "common/defaults.hpp"
#include "petsc/preconditioner.hpp"

namespace phisd::metrics {
namespace {

/// Setting up algebraic multigrid takes about as long as this many of its cycles.
constexpr double solves_per_build = 25;

/// What Gershgorin's circles say of the whole matrix.
struct Circles {
    double dominant_shift = 0;  ///< The least that makes the diagonal dominant.
    double positive_shift = 0;  ///< The least that leaves no negative entry on the diagonal.
    double norm = 0;
};

Circles circles_of(const phisd_csr& matrix, Index offset, MPI_Comm processes) {
    std::array<double, 3> most{};
    for (Index i = 0; i < matrix.rows; ++i) {
        double centre = 0;
        double radius = 0;
        for (Index e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e) {
            if (matrix.column[e] == offset + i) {
                centre = matrix.value[e];
            } else {
                radius += std::abs(matrix.value[e]);
            }
        }
        most = {std::max(most[0], radius - centre), std::max(most[1], -centre),
                std::max(most[2], radius + std::abs(centre))};
    }
    petsc::reduce(processes, most, MPI_MAX);
    return {most[0], most[1], most[2]};
}

PetscSettings passed_options(const Host& host) {
    PetscSettings settings;
    for (const phisd_value* value : host.values()) {
        const std::string name = value->name;
        if (name != "operator" && name != "shift") {
            settings[name.starts_with('-') ? name : '-' + name] = value->text;
        }
    }
    return settings;
}

MPI_Comm processes_of(const Host& host, const plugin::Partition& partition) {
    if (partition.ranks == 1) {
        return MPI_COMM_SELF;
    }
    MPI_Comm processes = petsc::communicator(host);
    if (processes == MPI_COMM_SELF) {
        throw BadInput("the state is spread over processes without MPI; use the metric identity");
    }
    return processes;
}

bool wants_stiffness(const std::string& choice, const ProblemView& problem) {
    return choice == "stiffness" || (choice == "auto" && problem.is_native(PHISD_STIFFNESS) &&
                                     !problem.is_native(PHISD_SPARSE_HESSIAN));
}

class Petsc {
public:
    explicit Petsc(const Host& host)
        : problem_(host),
          partition_(problem_.partition()),
          processes_(processes_of(host, partition_)),
          on_stiffness_(wants_stiffness(host.text("operator"), problem_)),
          shift_(host.optional_real("shift")),
          preconditioner_(processes_, partition_, passed_options(host),
                          (problem_.is_native(PHISD_GRID) || problem_.is_native(PHISD_FIELD)) &&
                              problem_.field().first.dimensions == 3) {}

    void update(In x) {
        const phisd_csr matrix = on_stiffness_ ? problem_.stiffness(x) : problem_.sparse_hessian(x);
        const Circles circles = circles_of(matrix, partition_.offset, processes_);
        preconditioner_.assign(matrix);
        const bool constant = on_stiffness_ && problem_.is_native(PHISD_STIFFNESS);
        update_cost_ = constant ? 0 : probing_cost(problem_);
        if (shift_) {
            if (!build(*shift_, circles)) {
                refuse_singular("the shifted operator", "shift");
            }
            update_cost_ = constant ? never : update_cost_;
            return;
        }
        const Estimates estimates = problem_.estimates();
        const double margin = default_margin(estimates, circles.norm, partition_.total);
        if (on_stiffness_) {
            raise_until(std::max(reaction(x), margin), [&](double s) { return build(s, circles); });
        } else {
            shift_hessian(circles, estimates, margin);
        }
    }

    void solve(In b, Out y) { preconditioner_.solve(b, y); }
    [[nodiscard]] double update_cost() const { return update_cost_; }

private:
    /// Prefers a dominant diagonal, which needs no test, unless that takes a far larger shift than
    /// the one that mirrors the lowest eigenvalue.
    void shift_hessian(const Circles& circles, const Estimates& estimates, double margin) {
        const double safe = circles.dominant_shift + margin;
        double sigma = estimates ? 2 * std::max(0.0, -estimates->lowest) + margin : safe;
        while (shift_growth * sigma < safe) {
            if (build(sigma, circles)) {
                return;
            }
            sigma = std::max(shift_growth * sigma, std::sqrt(sigma) * std::sqrt(safe));
        }
        build(std::max(sigma, safe), circles);
    }

    /// Returns whether the result is positive definite.
    bool build(double sigma, const Circles& circles) {
        const bool dominant = sigma > circles.dominant_shift;
        if (!dominant && circles.positive_shift > 0 && sigma <= circles.positive_shift) {
            return false;
        }
        preconditioner_.build(sigma);
        update_cost_ += solves_per_build;
        return dominant || preconditioner_.seems_definite();
    }

    /// The mean of diag|H / multiple - A| over all processes.
    double reaction(In x) {
        const Reaction own =
            mean_reaction(problem_, x, [&](In v, Out av) { preconditioner_.multiply(v, av); });
        double sum = own.mean / own.multiple * static_cast<double>(x.size());
        petsc::reduce(processes_, {&sum, 1});
        return sum / static_cast<double>(partition_.total);
    }

    ProblemView problem_;
    plugin::Partition partition_;
    MPI_Comm processes_;
    bool on_stiffness_;
    std::optional<double> shift_;
    Preconditioner preconditioner_;
    double update_cost_ = 0;
};

}  // namespace
}  // namespace phisd::metrics

PHISD_EXPORT_METRIC(
    phisd::metrics::Petsc, .name = "petsc",
    .summary = "Algebraic multigrid, or another of PETSc's symmetric preconditioners.",
    .parameters = {choice("operator", "auto", "auto|hessian|stiffness",
                          "The matrix. auto: the Hessian, unless the problem has only a stiffness "
                          "operator. Any other parameter is a PETSc option, such as pc_type=gamg."),
                   real("shift", nullptr,
                        "Added to the diagonal. Left out: enough to make the matrix definite.")
                       .at_least(0)},
    .flags = PHISD_PLUGIN_OPEN_PARAMETERS | PHISD_PLUGIN_DISTRIBUTED)
