#include "solvers/anderson.hpp"

namespace phisd {

void Anderson::advance(Out x, In step) {
    space_.add(1, x, 1, step, x);
    if (!last_step_.empty()) {
        space_.add(1, step, -1, last_step_, step_changes_.emplace_back(x.size()));
        space_.add(1, x, -1, last_image_, image_changes_.emplace_back(x.size()));
    }
    if (std::ssize(step_changes_) > depth_) {
        step_changes_.pop_front();
        image_changes_.pop_front();
    }
    last_step_.assign(step.begin(), step.end());
    last_image_.assign(x.begin(), x.end());
    if (step_changes_.empty()) {
        return;
    }
    std::vector<const double*> steps;
    std::vector<const double*> images;
    for (std::size_t j = 0; j < step_changes_.size(); ++j) {
        steps.push_back(step_changes_[j].data());
        images.push_back(image_changes_[j].data());
    }
    // The mixture of the earlier iterates whose step is least.
    const Small white = whitening(gram(space_, steps, steps));
    const Small along = white.transpose() * gram(space_, steps, inputs(step));
    subtract(space_, images, white * along, x);
}

}  // namespace phisd
