// A node of the graph: a critical point with what is needed to recognise it again.
#pragma once

#include <phisd/core/landscape.hpp>

#include "model/archive.hpp"
#include "model/objective.hpp"

namespace phisd::landscape {

struct Node {
    CriticalPoint point;
    Index undeclared = 0;  ///< Zero modes that the problem does not declare.
    double length = 1;     ///< `Problem::length` during the search that found it.
    double gradient = 0;   ///< A bound on the gradient's norm.
    double softest = 0;    ///< The least magnitude of an eigenvalue that is no zero mode.
    double radius = 0;     ///< Its share of the distance within which two points are one.
};

/// The end of a search that has just run on `problem`, if that is a critical point.
std::optional<Node> make_node(Problem& problem, const Result& result, double tolerance);

/// The first of `nodes` that is `node`, an image of it, or in one continuous family with it.
/// `options` are those of the searches that test for a family.
std::optional<Index> find_node(Pair& pair, const Node& node, std::span<const Node> nodes,
                               const SearchOptions& options);

inline void members(Packer& packer, Node& node) {
    CriticalPoint& point = node.point;
    packer(point.x, point.index, point.zero_modes, point.energy, point.residual, point.eigenvalues,
           point.modes, node.undeclared, node.length, node.gradient, node.softest, node.radius);
}

/// That layout is the checkpoints', and has no `degenerate`. It is an entry of its own there, and
/// follows the node in an answer.
void archive_degenerate(Archive& archive, std::vector<Node>& nodes);

inline void pack_found(Packer& packer, std::optional<Node>& node) {
    packer(node);
    if (node) {
        packer(node->point.degenerate);
    }
}

}  // namespace phisd::landscape
