#include "explore/symmetry/eigenspace.hpp"

namespace phisd::landscape {

namespace {

/// Modes are rough, so unit vectors this close are one.
constexpr double same_direction = 0.15;

/// Of a larger stabilizer, only so many elements take part in finding subgroups.
constexpr Index most_tried_elements = 48;

/// The problem's distance compares exits this far from the point, in lengths and in the radii
/// within which it is known. It is costly, so the energies there must first agree to this share of
/// their change.
constexpr double comparison_offset = 0.3;
constexpr double comparison_radii = 10;
constexpr double same_rise = 3e-3;

/// The element's action on the coefficients of orthonormal vectors.
Small representation(const PointSymmetry& symmetry, Element element, Space::Inputs vectors) {
    Space space = symmetry.problem.space();
    Small matrix(vectors.size(), vectors.size());
    for (Index j = 0; j < matrix.cols(); ++j) {
        const Vector turned =
            symmetry.group.turned(symmetry.problem, element, In(vectors[j], space.size()));
        matrix.col(j) = gram(space, vectors, inputs(turned));
    }
    return matrix;
}

/// The part of the space of `basis` that the matrix leaves in place. An eigenspace may have been
/// cut short, so the matrix need not be orthogonal.
Small fixed_part(const Small& matrix, const Small& basis) {
    const auto [overlaps, vectors] = decompose(basis.transpose() * matrix * basis);
    return basis *
           vectors.rightCols((overlaps.array() > 1 - same_direction * same_direction / 2).count());
}

/// The directions that no image of those found has a part along.
Small unspanned_part(std::span<const SmallVector> found, std::span<const Small> matrices) {
    Small cover = Small::Zero(found.front().size(), found.front().size());
    for (const SmallVector& weights : found) {
        for (const Small& matrix : matrices) {
            const SmallVector image = matrix * weights;
            cover += image * image.transpose();
        }
    }
    const auto [sizes, vectors] = decompose(cover);
    return vectors.leftCols((sizes.array() < same_direction).count());
}

class ExitComparison {
public:
    ExitComparison(const PointSymmetry& symmetry, double length)
        : symmetry_(symmetry), length_(length), objective_(symmetry.problem) {}

    /// An element that takes the direction a to `sense` times b, but for the problem's distance.
    std::optional<Element> mapping(In a, double sense, In b) {
        for (const Element element : symmetry_.exact) {
            const Vector turned = symmetry_.group.turned(problem_, element, a);
            if (sense * objective_.space.dot(turned, b) > 1 - same_direction * same_direction / 2) {
                return element;
            }
        }
        return problem_.traits().has_distance ? mapping_by_distance(a, sense, b) : std::nullopt;
    }

private:
    std::optional<Element> mapping_by_distance(In a, double sense, In b) {
        const Node& node = symmetry_.node;
        const double t = std::max(comparison_offset * length_ / objective_.space.max_norm(a),
                                  comparison_radii * node.radius);
        Vector from(a.size());
        Vector to(a.size());
        objective_.move(node.point.x, t, a, from);
        objective_.move(node.point.x, sense * t, b, to);
        const std::optional<double> first = problem_.energy(from);
        const std::optional<double> second = problem_.energy(to);
        if (!first || !second || !node.point.energy ||
            std::abs(*first - *second) > same_rise * std::abs(*first - *node.point.energy)) {
            return std::nullopt;
        }
        for (const Element element : node.stabilizer) {
            if (problem_.distance(to, symmetry_.group.image(problem_, element, from)) <=
                same_direction * t) {
                return element;
            }
        }
        return std::nullopt;
    }

    const PointSymmetry& symmetry_;
    double length_;
    Objective objective_;
    Problem& problem_ = symmetry_.problem;
};

}  // namespace

PointSymmetry::PointSymmetry(Problem& energy, const Group& maps, const Node& point)
    : problem(energy), group(maps), node(point) {
    Space space = problem.space();
    std::ranges::copy_if(node.stabilizer, std::back_inserter(exact), [&](Element element) {
        return space.distance(group.image(problem, element, node.point.x), node.point.x) <=
               2 * node.radius;
    });
    exact = group.generated_by(exact);
}

/// The trace of the projection, which is the mean of the elements' traces.
Index PointSymmetry::unstable_modes_within(const Subgroup& subgroup) const {
    Space space = problem.space();
    double trace = 0;
    for (const Element element : subgroup) {
        for (Index j = 0; j < node.point.index; ++j) {
            const In mode = node.point.modes.col(j);
            trace += element == 0 ? 1 : space.dot(mode, group.turned(problem, element, mode));
        }
    }
    return std::llround(trace / static_cast<double>(subgroup.size()));
}

std::vector<Exit> symmetric_exits(const PointSymmetry& symmetry, std::span<const Exit> modes) {
    std::vector<const double*> vectors;
    for (const Exit& mode : modes) {
        vectors.push_back(mode.direction.data());
    }
    const auto elements =
        std::span(symmetry.exact).first(std::min(std::ssize(symmetry.exact), most_tried_elements));
    std::vector<Small> matrices;
    for (const Element element : elements.subspan(1)) {
        matrices.push_back(representation(symmetry, element, vectors));
    }
    const Index dimension = std::ssize(modes);
    std::vector<SmallVector> found;
    std::vector<Exit> exits;
    const auto add_exit = [&](const SmallVector& weights, Subgroup subgroup) {
        Exit exit{.direction = Vector(symmetry.problem.size()),
                  .curvature = modes.front().curvature,
                  .rank = modes.front().rank,
                  .subgroup = std::move(subgroup)};
        Space space = symmetry.problem.space();
        combine(space, vectors, weights, outputs(exit.direction));
        exits.push_back(std::move(exit));
    };
    for (const Small& first : matrices) {
        Small basis = fixed_part(first, Small::Identity(dimension, dimension));
        if (basis.cols() == 0) {
            continue;
        }
        std::vector<Element> fixing;
        for (std::size_t i = 0; i < matrices.size(); ++i) {
            if (Small part = fixed_part(matrices[i], basis); part.cols() > 0) {
                basis = std::move(part);
                fixing.push_back(elements[i + 1]);
            }
        }
        for (const auto& weights : basis.colwise()) {
            const auto is_image = [&](const SmallVector& other) {
                return std::ranges::any_of(matrices, [&](const Small& matrix) {
                    return std::abs(other.dot(matrix * weights)) >
                           1 - same_direction * same_direction / 2;
                });
            };
            if (std::ranges::none_of(found, is_image)) {
                add_exit(found.emplace_back(weights), symmetry.group.generated_by(fixing));
            }
        }
    }
    if (exits.empty()) {
        return {modes.begin(), modes.end()};
    }
    for (const Small rest = unspanned_part(found, matrices); const auto& weights : rest.colwise()) {
        add_exit(weights, {0});
    }
    return exits;
}

void drop_equivalent_exits(const PointSymmetry& symmetry, double length, std::vector<Exit>& exits) {
    ExitComparison comparison(symmetry, length);
    std::vector<Exit> kept;
    for (Exit& exit : exits) {
        const auto repeats = [&](const Exit& other) {
            return comparison.mapping(other.direction, 1, exit.direction) ||
                   (!other.reversal && comparison.mapping(other.direction, -1, exit.direction));
        };
        if (std::ranges::none_of(kept, repeats)) {
            exit.reversal = comparison.mapping(exit.direction, -1, exit.direction);
            kept.push_back(std::move(exit));
        }
    }
    exits = std::move(kept);
}

}  // namespace phisd::landscape
