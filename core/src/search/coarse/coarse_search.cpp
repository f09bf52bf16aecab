#include "search/coarse/coarse_search.hpp"

#include <phisd/core/search.hpp>

#include "linalg/grid_transfer.hpp"
#include "model/meter.hpp"

#include <bit>

namespace phisd {

namespace {

/// Below this many unknowns a search takes some hundredths of a second as it is.
constexpr Index least_fine_unknowns = 1 << 15;

/// The unknowns fall by about the first factor, or by the second if that grid does not serve. No
/// axis is left with fewer cells than the last number.
constexpr std::array savings{16.0, 4.0};
constexpr Index least_cells = 24;

/// A grid resolves a field whose second differences are under this share of its size: a wave of
/// twelve points.
constexpr double most_roughness = 0.25;

/// What a coarse grid loses of the start does not matter below this share of the length. Nor does
/// it if its nonlinear force is under the second share of a coarse cell's stiffness, as with noise.
constexpr double negligible_loss = 0.01;
constexpr double harmless_force = 0.1;

/// A longer search has wandered, and where it ends is chance.
constexpr Index most_coarse_steps = 15;

/// Empty if the grid is too small for that. The number of cells is rounded to three binary digits,
/// which suits fast transforms.
std::vector<Index> coarser_points(const Grid& grid, double saving) {
    const auto is_long = [](const Grid::Axis& axis) { return axis.points > least_cells; };
    const auto long_axes = static_cast<double>(std::ranges::count_if(grid.axes, is_long));
    const double factor = std::pow(saving, 1 / std::max(long_axes, 1.0));
    std::vector<Index> points;
    double saved = 1;
    for (const Grid::Axis& axis : grid.axes) {
        const Index extra = axis.boundary == Boundary::dirichlet && !axis.upper_boundary ? 1 : 0;
        const Index cells = std::max<Index>(
            least_cells, std::llround(static_cast<double>(axis.points + extra) / factor));
        const Index unit = static_cast<Index>(std::bit_floor<std::uint64_t>(cells)) / 4;
        points.push_back(is_long(axis) ? (cells + unit / 2) / unit * unit - extra : axis.points);
        saved *= static_cast<double>(axis.points) / static_cast<double>(points.back());
    }
    return 2 * saved > saving ? points : std::vector<Index>();
}

/// One coarse grid's attempt.
class CoarseLevel {
public:
    CoarseLevel(Objective& objective, const Point& start, Problem& coarse)
        : objective_(objective), start_(start), coarse_(coarse) {}

    /// The start on the coarse grid; empty if that cannot resolve it.
    Vector restricted_start() {
        Vector x(coarse_.size());
        GridTransfer(fine_grid_, grid_).apply(pool_, start_.x, x);
        const Scratch work(space_, 2);
        const Out smooth = work.col(0);
        const Out lost = work.col(1);
        up_.apply(pool_, x, smooth);
        space_.add(1, start_.x, -1, smooth, lost);
        const bool resolved = space_.max_norm(lost) <= negligible_loss * fine_.length() ||
                              (objective_.flat() && decays_by_itself(smooth, lost));
        return resolved ? x : Vector();
    }

    [[nodiscard]] bool resolves(const Result& found) const {
        Space space(coarse_);
        const auto smooth = [&](In field, double least_size) {
            return std::ranges::max(roughness(grid_, field)) <=
                   most_roughness * std::max(least_size, space.max_norm(field));
        };
        bool all = smooth(found.x, coarse_.length());
        for (Index j = 0; j < found.modes.cols(); ++j) {
            all = all && smooth(found.modes.col(j), 0);
        }
        return all;
    }

    CoarseSaddle carried_up(const Result& found) {
        CoarseSaddle saddle{.x = Vector(fine_.size()), .length = coarse_.length()};
        for (const Grid::Axis& axis : grid_.axes) {
            saddle.points.push_back(axis.points);
        }
        up_.apply(pool_, found.x, saddle.x);
        keep_constraints(saddle.x);
        objective_.move(saddle.x, 0, saddle.x, saddle.x);
        std::vector<Index> signed_modes;
        for (Index j = 0; j < found.modes.cols(); ++j) {
            if (std::abs(found.eigenvalues[j]) > found.eigenvalue_errors[j]) {
                signed_modes.push_back(j);
            }
        }
        saddle.modes = Columns(fine_.size(), std::ssize(signed_modes));
        const GridTransfer up(grid_, fine_grid_, GridTransfer::Kind::direction);
        for (Index j = 0; j < saddle.modes.cols(); ++j) {
            up.apply(pool_, found.modes.col(signed_modes[j]), saddle.modes.col(j));
        }
        objective_.geometry.project(space_, saddle.x, saddle.modes.view());
        // An energy that is an integral has the cell's volume in both.
        const double scale = grid_.diffusion > 0 ? fine_grid_.diffusion / grid_.diffusion : 1;
        saddle.estimates = {scale * found.eigenvalues[signed_modes.front()],
                            scale * found.eigenvalues[signed_modes.back()]};
        return saddle;
    }

private:
    /// Whether `lost` is stiff and all but linear, so that a first step would remove it.
    bool decays_by_itself(In smooth, In lost) {
        const Scratch work(space_, 2);
        const Out force = work.col(0);
        const Out image = work.col(1);
        if (objective_.gradient(smooth, force) != Evaluation::ok) {
            return false;
        }
        fine_.linearize(smooth);
        fine_.hessian_product(lost, image);
        combine(space_, inputs(start_.gradient, force, image), Eigen::Vector3d(1, -1, -1),
                outputs(force));
        const double widest = std::ranges::max(grid_.axes, {}, &Grid::Axis::spacing).spacing;
        const double stiffness = fine_grid_.diffusion * 4 / (widest * widest);
        return space_.dot(lost, image) > most_roughness / 4 * stiffness * space_.dot(lost, lost) &&
               space_.max_norm(force) <= harmless_force * stiffness * space_.max_norm(lost);
    }

    /// Takes out of x what it differs from the start by in forbidden directions.
    void keep_constraints(Out x) {
        if (fine_.traits().constraints > 0) {
            OrthonormalBasis declared;
            const Index count = objective_.zero_modes(start_.x, declared);
            const std::vector<const double*> normals = inputs(declared.vectors().columns(0, count));
            const Small along = gram(space_, normals, inputs(x, start_.x));
            subtract(space_, normals, along.col(0) - along.col(1), x);
        }
    }

    Objective& objective_;
    const Point& start_;
    Problem& coarse_;
    Problem& fine_ = objective_.problem;
    Space& space_ = objective_.space;
    ThreadPool& pool_ = *fine_.pool();
    const Grid& fine_grid_ = *fine_.traits().grid;
    const Grid& grid_ = *coarse_.traits().grid;
    GridTransfer up_{grid_, fine_grid_};
};

bool suits_coarse_grids(const Objective& objective, const SearchOptions& options) {
    const Traits& traits = objective.problem.traits();
    return options.coarse && options.recover && !options.lead && options.v0.values.empty() &&
           !options.residual && traits.grid && traits.size >= least_fine_unknowns &&
           traits.partition.ranks == 1 && !traits.costly_gradient && !traits.grid->is_lattice &&
           !objective.geometry.has_mass();
}

/// Empty if it refuses the start, or finds the unknowns to be in unlike units.
std::optional<Result> plain_search(Problem& problem, Metric& metric, In start,
                                   const SearchOptions& fine) {
    const SearchOptions options{.index = fine.index,
                                .tolerance = std::min(fine.tolerance, SearchOptions().tolerance),
                                .max_steps = most_coarse_steps,
                                .seed = fine.seed,
                                .refresh = fine.refresh};
    try {
        return search(problem, metric, start, options,
                      [&](const Progress& /*progress*/) { return problem.scales().empty(); });
    } catch (const BadInput&) {
        return std::nullopt;
    }
}

}  // namespace

CoarseOutcome search_coarse_grid(Objective& objective, Metric& metric, const Point& start,
                                 const SearchOptions& options) {
    CoarseOutcome outcome;
    if (!suits_coarse_grids(objective, options)) {
        return outcome;
    }
    Problem& fine = objective.problem;
    for (const double saving : savings) {
        const std::vector<Index> points = coarser_points(*fine.traits().grid, saving);
        const auto problem = points.empty() ? nullptr : fine.on_grid(points);
        const auto own_metric = problem ? metric.for_problem(*problem) : nullptr;
        if (!own_metric) {
            continue;
        }
        CoarseLevel level(objective, start, *problem);
        const Vector x = level.restricted_start();
        const std::optional<Result> found =
            x.empty() ? std::nullopt : plain_search(*problem, *own_metric, x, options);
        if (!found) {
            continue;
        }
        outcome.counts =
            add_counts(outcome.counts, add_counts(found->counts, found->coarse_counts));
        outcome.seconds.problem += found->seconds.problem;
        outcome.seconds.metric += found->seconds.metric;
        if (found->status == Status::converged &&
            found->zero_modes <= problem->traits().most_zero_modes && level.resolves(*found)) {
            outcome.saddle = level.carried_up(*found);
            break;
        }
    }
    return outcome;
}

}  // namespace phisd
