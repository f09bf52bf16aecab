// The image of one state that is nearest to another.
#pragma once

#include "explore/path/atom_layout.hpp"

namespace phisd::path {

/// Atoms are moved by lattice vectors, and by the rigid motions that the problem declares. Any
/// other state is left as it is.
class Alignment {
public:
    /// x is any state of the problem, which is borrowed.
    Alignment(Problem& problem, In x);

    /// Each atom keeps its number.
    [[nodiscard]] Vector nearest(In target, In x) const;
    /// A cluster is also reflected, and its like atoms exchanged, if `Problem::distance` does not
    /// see that. The best of so many orientations is taken.
    [[nodiscard]] Vector nearest_relabelled(In target, In x, Index orientations) const;

    [[nodiscard]] const std::optional<AtomLayout>& layout() const { return layout_; }
    /// Whether the atoms translate and turn freely.
    [[nodiscard]] bool is_cluster() const { return turns_; }

private:
    [[nodiscard]] Positions exchanged(const Positions& target, const Positions& positions) const;

    Problem& problem_;
    std::optional<AtomLayout> layout_;
    bool translates_ = false;
    bool turns_ = false;
};

}  // namespace phisd::path
