// The critical points found so far, and how a point is recognised among their images.
#pragma once

#include "explore/node.hpp"

namespace phisd::landscape {

/// The image of a node under an element.
struct Match {
    Index node = 0;
    Element element = 0;
};

inline void members(Packer& packer, Match& match) { packer(match.node, match.element); }

/// What it takes to compare two points.
struct Comparer {
    Pair& pair;
    const Group& group;
    const SearchOptions& options;  ///< Of the searches that test for a family.
};

/// Sets the node's `stabilizer` and `images`.
void find_images(const Comparer& comparer, Node& node);

class Catalogue {
public:
    [[nodiscard]] Index size() const { return std::ssize(nodes); }
    /// Returns its number.
    Index add(Node node);
    /// After `nodes` has been loaded.
    void index_new_nodes();

    /// Among the nodes from `first` to before `end`: one of which `node` is an image, or with an
    /// image of which it lies on one continuous family.
    [[nodiscard]] std::optional<Match> find(const Comparer& comparer, const Node& node,
                                            Index first = 0, std::optional<Index> end = {}) const;

    /// Those whose energy agrees with the node's, the closest first.
    [[nodiscard]] std::vector<Index> level_with(const Node& node, Index first, Index end) const;

    std::vector<Node> nodes;  ///< In their order of discovery.

private:
    std::multimap<double, Index> by_energy_;  ///< Those that have none are at 0.
    Node vaguest_;                            ///< The largest radius and gradient of all.
};

}  // namespace phisd::landscape
