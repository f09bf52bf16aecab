// An axis with one Dirichlet end and one Neumann end is half of one with two Dirichlet ends. Its
// modes are those of the whole that are even about the middle: every other one, from the lowest.
#include "fft/transform.hpp"

#include <numbers>

namespace phisd::metrics {

namespace {

class MirroredTransform final : public Transform {
public:
    explicit MirroredTransform(const Axis& axis)
        : axis_(axis),
          whole_(make_transform({.points = 2 * axis.points, .coupling = 1})),
          own_half_(axis.boundary == PHISD_BOUNDARY_DIRICHLET ? 0 : axis.points) {
        const Vector values = whole_->eigenvalues();
        std::vector<Index> order(values.size());
        std::iota(order.begin(), order.end(), 0);
        std::ranges::sort(order, {}, [&](Index mode) { return values[mode]; });
        for (Index j = 0; j < axis.points; ++j) {
            even_.push_back(order[2 * j]);
            eigenvalues_.push_back(axis.coupling * values[even_.back()]);
        }
    }

    void to_modes(Row* panel) const override {
        Row* const both = panel + axis_.points;
        for (Index j = 0; j < axis_.points; ++j) {
            both[own_half_ + j] = both[2 * axis_.points - 1 - own_half_ - j] =
                (1 / std::numbers::sqrt2) * panel[j];
        }
        whole_->to_modes(both);
        for (Index j = 0; j < axis_.points; ++j) {
            panel[j] = both[even_[j]];
        }
    }

    void to_points(Row* panel) const override {
        Row* const both = panel + axis_.points;
        std::fill_n(both, 2 * axis_.points, Row{});
        for (Index j = 0; j < axis_.points; ++j) {
            both[even_[j]] = panel[j];
        }
        whole_->to_points(both);
        for (Index j = 0; j < axis_.points; ++j) {
            panel[j] = std::numbers::sqrt2 * both[own_half_ + j];
        }
    }

    [[nodiscard]] Index room() const override { return axis_.points + whole_->room(); }
    [[nodiscard]] Vector eigenvalues() const override { return eigenvalues_; }

private:
    Axis axis_;
    std::unique_ptr<Transform> whole_;
    Index own_half_;
    std::vector<Index> even_;
    Vector eigenvalues_;
};

}  // namespace

std::unique_ptr<Transform> make_mirrored_transform(const Axis& axis) {
    return std::make_unique<MirroredTransform>(axis);
}

}  // namespace phisd::metrics
