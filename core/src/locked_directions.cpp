#include "locked_directions.hpp"

namespace phisd {

void LockedDirections::reserve(Index count) {
    storage_.rows = space_.size();
    storage_.values.resize(std::max(storage_.cols(), count) * storage_.rows);
}

void LockedDirections::declare(In x, double curvature_limit) {
    constraints_ = declared_ = count_ = 0;
    const Traits& traits = problem_.traits();
    if (traits.most_zero_modes == 0) {
        return;
    }
    reserve(traits.most_zero_modes);
    const Index given = problem_.zero_modes(x, storage_.view().columns(0, traits.most_zero_modes));
    for (Index j = 0; j < given; ++j) {
        add(storage_.col(j));
        constraints_ = j < traits.constraints ? count_ : constraints_;
    }
    declared_ = count_;
    if (curvature_limit < infinity) {
        const SmallVector curvatures = diagonalize_symmetries();
        count_ = constraints_;
        for (Index j = 0; j < curvatures.size(); ++j) {
            if (std::abs(curvatures[j]) < curvature_limit) {
                add(storage_.col(constraints_ + j));
            }
        }
        declared_ = count_;
    }
}

bool LockedDirections::add(In direction) {
    // Less than this share of a vector, such as a turn about a straight chain's axis, is rounding.
    constexpr double dependent = 1e-7;
    reserve(count_ + 1);
    const Out added = storage_.col(count_);
    const double whole = space_.norm(direction);
    space_.scale(1, direction, added);
    project_out(space_, basis(), added);
    project_out(space_, basis(), added);
    const double remainder = space_.norm(added);
    if (!(remainder > dependent * whole)) {
        return false;
    }
    space_.scale(1 / remainder, added, added);
    ++count_;
    return true;
}

SmallVector LockedDirections::diagonalize_symmetries() {
    const Block modes = storage_.view().columns(constraints_, declared_ - constraints_);
    if (images_.cols() < modes.cols) {
        images_ = Columns(modes.rows, modes.cols);
    }
    const Block images = images_.view().columns(0, modes.cols);
    problem_.hessian_product(modes, images);
    const Decomposition parts = decompose(gram(space_, inputs(modes), inputs(images)));
    combine(space_, inputs(modes), parts.vectors, outputs(modes));
    return parts.values;
}

}  // namespace phisd
