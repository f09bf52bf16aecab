#include "explore/node.hpp"

#include <algorithm>

namespace phisd::landscape {

namespace {

/// Newton's step |g| / |lambda| falls short of the distance to a critical point by the factor
/// p - 1 where the energy grows as the p-th power.
constexpr double newton_margin = 8;

/// A noisy gradient can be far smaller than the true one, so none is trusted below this fraction
/// of the tolerance.
constexpr double least_residual = 0.01;

/// Two copies of a state differ by rounding at least, as a fraction of its norm.
constexpr double state_rounding = 1e-10;

/// A problem's alignment of two images is approximate, as is a grid's symmetry under translation,
/// and a point's place along a flat mode. This is the error allowed in each unknown, in units of
/// the problem's length.
constexpr double alignment_error = 1e-3;

/// Searches close in on a degenerate point slowly, and its eigenvalues do not say how far off they
/// stopped. These are the errors allowed in each unknown, in units of the problem's length.
constexpr double undecided_error = 0.01;
constexpr double most_undecided_error = 0.1;

/// The relative difference that rounding, and a grid, leave between the energies of two images.
constexpr double energy_rounding = 1e-8;

double softest_eigenvalue(const Result& result, Index index) {
    Vector values = result.eigenvalues;
    for (std::size_t i = 0; i < result.imaginary_parts.size(); ++i) {
        values[i] = std::hypot(values[i], result.imaginary_parts[i]);
    }
    const Index first_positive = index + result.zero_modes;
    const double below = index > 0 ? std::abs(values[index - 1]) : 0;
    const double above = first_positive < std::ssize(values) ? values[first_positive] : 0;
    return below > 0 && above > 0 ? std::min(below, above) : std::max(below, above);
}

}  // namespace

std::optional<Node> make_node(Problem& problem, const Result& result, double tolerance) {
    const bool critical = result.status == Status::converged ||
                          result.status == Status::wrong_index ||
                          result.status == Status::degenerate;
    if (!critical || !result.index) {
        return std::nullopt;
    }
    const Index index = *result.index;
    Node node{.point = {.x = result.x,
                        .index = index,
                        .zero_modes = result.zero_modes,
                        .energy = result.energy,
                        .residual = result.residual,
                        .eigenvalues = result.eigenvalues,
                        .modes = Columns(result.modes.view().columns(0, index)),
                        .degenerate = result.undecided,
                        .imaginary_parts = result.imaginary_parts},
              .length = problem.length(),
              .softest = softest_eigenvalue(result, index),
              .noisy = result.noise.value_or(0) > 0};
    Objective objective(problem);
    OrthonormalBasis declared;
    objective.zero_modes(result.x, declared);
    node.undeclared = std::max<Index>(0, result.zero_modes - declared.count);
    node.gradient =
        std::max(result.residual, least_residual * tolerance) / problem.traits().residual_weight;

    node.radius =
        state_rounding * objective.space.norm(result.x) + newton_margin * result.newton_step;
    if (node.softest > 0) {
        node.radius += newton_margin * node.gradient / node.softest;
    }
    if (result.undecided) {
        node.radius = std::min(node.radius, most_undecided_error * objective.extent()) +
                      undecided_error * objective.extent();
    }
    if (problem.traits().has_distance || node.undeclared > 0) {
        node.radius += alignment_error * node.length * objective.norm_of_ones();
    }
    return node;
}

Node make_candidate(Objective& objective, Vector x, std::optional<double> energy, double error,
                    double gradient) {
    const double radius = error + state_rounding * objective.space.norm(x);
    return {.point = {.x = std::move(x), .energy = energy},
            .length = objective.problem.length(),
            .gradient = gradient,
            .radius = radius,
            .verified = false};
}

void archive_degenerate(Archive& archive, std::vector<Node>& nodes) {
    constexpr const char* key = "nodes.degenerate";
    std::vector<Index> places;
    for (Index i = 0; i < std::ssize(nodes); ++i) {
        if (nodes[i].point.degenerate) {
            places.push_back(i);
        }
    }
    if (archive.has(key)) {
        archive(key, places);
    }
    for (const Index i : places) {
        require_intact(i >= 0 && i < std::ssize(nodes));
        nodes[i].point.degenerate = true;
    }
}

void archive_imaginary_parts(Archive& archive, std::vector<Node>& nodes) {
    constexpr const char* key = "nodes.imaginary_parts";
    std::vector<Vector> parts;
    for (const Node& node : nodes) {
        parts.push_back(node.point.imaginary_parts);
    }
    if (archive.loading() ? !archive.has(key) : std::ranges::all_of(parts, &Vector::empty)) {
        return;
    }
    archive(key, parts);
    require_intact(parts.size() == nodes.size());
    for (std::size_t i = 0; i < nodes.size(); ++i) {
        require_intact(parts[i].size() == nodes[i].point.eigenvalues.size());
        nodes[i].point.imaginary_parts = std::move(parts[i]);
    }
}

double energy_slack(const Node& a, const Node& b) {
    const double reach = a.radius + b.radius;
    return (a.gradient + b.gradient + a.softest * reach) * reach +
           energy_rounding * std::abs(a.point.energy.value_or(0));
}

bool energies_agree(const Node& a, const Node& b) {
    return !a.point.energy || !b.point.energy ||
           std::abs(*a.point.energy - *b.point.energy) <= energy_slack(a, b);
}

bool coincide(Problem& problem, const Node& node, const Node& other, In image) {
    // Beside a degenerate point the eigenvalues may have any signs.
    const bool degenerate = node.point.degenerate || other.point.degenerate;
    if (node.verified && !degenerate && node.point.index != other.point.index) {
        return false;
    }
    const double reach = node.point.degenerate == other.point.degenerate
                             ? node.radius + other.radius
                             : 2 * (node.point.degenerate ? other.radius : node.radius);
    return problem.distance(node.point.x, image) <= reach;
}

bool may_be_one_family(const Node& a, const Node& b) {
    return a.verified && a.point.index == b.point.index &&
           a.point.degenerate == b.point.degenerate && (a.undeclared > 0 || b.undeclared > 0);
}

}  // namespace phisd::landscape
