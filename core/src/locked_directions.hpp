// The directions that eigensolves and inner iterations stay out of.
#pragma once

#include "algebra.hpp"

namespace phisd {

/// An orthonormal basis: the problem's constraints, its symmetries, and then any that are added.
class LockedDirections {
public:
    explicit LockedDirections(Problem& problem) : problem_(problem), space_(problem) {}

    /// Starts again from the zero modes declared at x, where the problem is linearized. Symmetries
    /// along which the curvature is not below `curvature_limit` are left out.
    void declare(In x, double curvature_limit = infinity);

    /// Adds what is new in `direction`, unless there is next to nothing.
    bool add(In direction);

    /// Turns the symmetries so that the Hessian is diagonal on them, and returns that diagonal.
    SmallVector diagonalize_symmetries();

    [[nodiscard]] ConstBlock basis() const { return storage_.view().columns(0, count_); }
    [[nodiscard]] ConstBlock symmetries() const {
        return basis().columns(constraints_, declared_ - constraints_);
    }
    [[nodiscard]] Index constraints() const { return constraints_; }

private:
    void reserve(Index count);

    Problem& problem_;
    Space space_;
    Columns storage_;
    Columns images_;
    Index constraints_ = 0;
    Index declared_ = 0;
    Index count_ = 0;
};

}  // namespace phisd
