#include <phisd/formula/conserved_means.hpp>

namespace phisd::formula {

void ConservedMeans::remove(In v, Out out) {
    std::vector<double> sums(width_);
    for (Index c = 0; c < width_; ++c) {
        sums[c] = strips_.sum([&](Index begin, Out terms, int /*worker*/) {
            std::copy_n(&v[begin], terms.size(), terms.begin());
            for (Index i = 0; width_ > 1 && i < std::ssize(terms); ++i) {
                terms[i] = i % width_ == c ? terms[i] : 0;
            }
        });
    }
    if (add_up_) {
        add_up_(sums);
    }
    std::array<double, problems::strip_length> means;
    for (Index i = 0; i < std::min(size_, problems::strip_length); ++i) {
        means[i] = i < width_ ? sums[i] / static_cast<double>(points_) : means[i - width_];
    }
    strips_.each([&](Index begin, Index count, int /*worker*/) {
        std::transform(&v[begin], &v[begin] + count, means.begin(), &out[begin], std::minus());
    });
}

void ConservedMeans::write_modes(Out modes) const {
    for (Index c = 0; c < width_; ++c) {
        for (Index i = 0; i < size_; ++i) {
            modes[c * size_ + i] = i % width_ == c ? 1 : 0;
        }
    }
}

}  // namespace phisd::formula
