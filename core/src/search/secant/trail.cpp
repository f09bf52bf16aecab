#include "search/secant/trail.hpp"

namespace phisd::secant {

namespace {

/// Each costs a factorisation at every step. Beyond the unknowns and this many, the oldest go.
constexpr Index most_recalled = 40;

}  // namespace

void Trail::begin(In x, In gradient) {
    states_ = gradients_ = Columns(std::ssize(x), 0);
    origins_.clear();
    current_ = 0;
    add(x, gradient);
}

void Trail::add(In x, In gradient) {
    states_.values.insert(states_.values.end(), x.begin(), x.end());
    gradients_.values.insert(gradients_.values.end(), gradient.begin(), gradient.end());
    origins_.push_back(current_);
}

void Trail::replay(const molecule::InternalCoordinates& coordinates, Subspace& subspace,
                   HessianFit& fit) const {
    const Index count = std::ssize(origins_);
    std::vector<std::optional<Small>> known(count);
    const auto seen = [&](Index j) -> const Small& {
        std::optional<Small>& both = known[j];
        if (!both) {
            const auto [displacement, gradient] =
                coordinates.see(states_.col(j), gradients_.col(j));
            both.emplace(subspace.dimension(), 2) << subspace.position(as_span(displacement)),
                subspace.coordinates(as_span(gradient));
        }
        return *both;
    };
    fit.clear();
    for (Index j = std::max<Index>(1, count - states_.rows - most_recalled); j < count; ++j) {
        const Small secant = seen(j) - seen(origins_[j]);
        if (secant.col(0).norm() > 0) {
            fit.learn(secant.col(0), secant.col(1), seen(origins_[j]).col(0));
        }
    }
}

void Trail::archive(Archive& archive) {
    archive.block("trail.states", states_);
    archive.block("trail.gradients", gradients_);
    archive("trail.origins", origins_);
    archive("trail.current", current_);
    const Index count = std::ssize(origins_);
    const auto within = [&](Index j) { return j >= 0 && j < std::max<Index>(count, 1); };
    require_intact(states_.cols() == count && gradients_.cols() == count && within(current_) &&
                   std::ranges::all_of(origins_, within));
}

}  // namespace phisd::secant
