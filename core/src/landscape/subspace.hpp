// An orthonormal set of directions that a walk over the landscape must keep out of, or within.
#pragma once

#include <phisd/core/space.hpp>

namespace phisd::landscape {

class Subspace {
public:
    explicit Subspace(Problem& problem) : space_(problem) {}

    /// The span of the zero modes that the problem declares at x.
    static Subspace declared(Problem& problem, In x);

    /// Adds what is new in `v`, unless that is less than `least` of its length.
    void extend(In v, double least);
    /// Takes from `v` its part in the subspace.
    void remove_from(Out v);

    [[nodiscard]] Index dimension() const { return std::ssize(basis_); }
    [[nodiscard]] const Vector& vector(Index i) const { return basis_[i]; }

private:
    Space space_;
    std::vector<Vector> basis_;
};

}  // namespace phisd::landscape
