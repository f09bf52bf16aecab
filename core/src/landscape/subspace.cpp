#include "landscape/subspace.hpp"

namespace phisd::landscape {

Subspace Subspace::declared(Problem& problem, In x) {
    // Less than this of a declared mode is rounding: the mode repeats the earlier ones.
    constexpr double independent = 1e-6;
    Subspace subspace(problem);
    if (const Index most = problem.traits().most_zero_modes; most > 0) {
        Columns modes(problem.size(), most);
        const Index count = problem.zero_modes(x, modes.view());
        for (Index j = 0; j < count; ++j) {
            subspace.extend(modes.col(j), independent);
        }
    }
    return subspace;
}

void Subspace::extend(In v, double least) {
    Vector rest(v.begin(), v.end());
    remove_from(rest);
    if (const double length = space_.norm(rest); length > least * space_.norm(v)) {
        space_.scale(1 / length, rest, rest);
        basis_.push_back(std::move(rest));
    }
}

void Subspace::remove_from(Out v) {
    for (const Vector& unit : basis_) {
        space_.add(1, v, -space_.dot(unit, v), unit, v);
    }
}

}  // namespace phisd::landscape
