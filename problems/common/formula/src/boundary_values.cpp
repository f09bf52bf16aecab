#include <phisd/formula/boundary_values.hpp>

#include <phisd/problems/sites.hpp>

namespace phisd::formula {

In BoundaryValues::at(const Position& position, bool needed) {
    if (all_zero_) {
        return values_;
    }
    std::array<double, 3> place{};
    for (int a = 0; a < grid_.dimensions; ++a) {
        // A side at 0 must not be taken for one just beyond it, where a root has no value.
        constexpr double rounding = 1e-15;
        const double sum = grid_.origin[a] + grid_.spacing[a] * static_cast<double>(position[a]);
        place[a] = std::abs(sum) < rounding * std::abs(grid_.origin[a]) ? 0 : sum;
    }
    if (!tape_.run(place) && needed) {
        throw plugin::BadInput("boundary_value is not finite at " +
                               problems::format_place(In(place).first(grid_.dimensions)) +
                               "; change its formula");
    }
    for (Index c = 0; c < std::ssize(values_); ++c) {
        values_[c] = std::isfinite(tape_[c]) ? tape_[c] : 0;
    }
    return values_;
}

}  // namespace phisd::formula
