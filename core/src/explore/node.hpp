// A node of the graph: a critical point with what is needed to recognise it again.
#pragma once

#include <phisd/core/landscape.hpp>

#include "explore/symmetry/group.hpp"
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

    bool verified = true;    ///< If not, it has only x, an energy, and a lower bound on the index.
    bool noisy = false;      ///< Whether the check found noise in the gradient.
    Subgroup stabilizer{0};  ///< The elements whose image of it is the same point.
    std::vector<Element> images{0};  ///< The first element of each coset of those.
};

/// The end of a search that has just run on `problem`, if that is a critical point.
std::optional<Node> make_node(Problem& problem, const Result& result, double tolerance);

/// The end of a quick search, which has not been verified.
Node make_candidate(Objective& objective, Vector x, std::optional<double> energy, double error,
                    double gradient);

/// The most that the energies of two nodes differ if they are one point.
double energy_slack(const Node& a, const Node& b);
bool energies_agree(const Node& a, const Node& b);

/// Whether `node` and `other`, moved to `image`, are within their errors of each other.
bool coincide(Problem& problem, const Node& node, const Node& other, In image);
/// Whether they could lie on one continuous family.
bool may_be_one_family(const Node& a, const Node& b);

inline void members(Packer& packer, Node& node) {
    CriticalPoint& point = node.point;
    packer(point.x, point.index, point.zero_modes, point.energy, point.residual, point.eigenvalues,
           point.modes, node.undeclared, node.length, node.gradient, node.softest, node.radius);
}

/// That layout is of the first checkpoints, and has no `degenerate`. It is an entry of its own
/// there.
void archive_degenerate(Archive& archive, std::vector<Node>& nodes);

/// Another, which only a system without an energy has.
void archive_imaginary_parts(Archive& archive, std::vector<Node>& nodes);

/// What that layout lacks.
inline void later_members(Packer& packer, Node& node) {
    packer(node.point.degenerate, node.verified, node.noisy, node.stabilizer, node.images);
}

inline void pack_found(Packer& packer, std::optional<Node>& node) {
    packer(node);
    if (node) {
        later_members(packer, *node);
        packer(node->point.imaginary_parts);
    }
}

}  // namespace phisd::landscape
