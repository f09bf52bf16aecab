#include "fft/grid_solver.hpp"
#include "fft/panel_dft.hpp"
#include "fft/tridiagonal.hpp"

namespace phisd::metrics {
namespace {

/// If an axis's length has a large prime factor, matrix products beat FFTW by a fifth up to here.
constexpr Index dense_limit = 400;

/// Points in a task: enough that waking a thread costs little beside them.
constexpr Index task_points = 1 << 15;

/// The fewest lines in a strip of the last axis: a kilobyte in a row keeps the prefetcher going.
constexpr Index narrowest_strip = 128;

Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

class StencilSolver final : public GridSolver {
public:
    StencilSolver(const Host& host, std::vector<Axis> axes);

    void factorize(double alpha) override {
        for_strips([&](Index strip) { lines_.factorize(shifts_, alpha, strip); });
    }
    void solve(In b, Out y) override;
    void multiply(double shift, In v, Out out) override;

private:
    using Direction = void (Transform::*)(Row*) const;

    void transform(Index a, Direction direction, In from, Out to, Row* panel) const;
    template <class Body>
    void for_slabs(const Body& body);
    template <class Body>
    void for_strips(const Body& body) const {
        host_.parallel_for(lines_.strips(), 1,
                           [&](Index strip, Index /*end*/, int /*worker*/) { body(strip); });
    }

    Host host_;
    std::vector<Axis> axes_;
    Index size_;
    std::vector<std::unique_ptr<Transform>> transforms_;
    Vector shifts_{0};  ///< What the other axes add to the diagonal of each line of the last.
    TridiagonalLines lines_;
    std::vector<Panel> panels_;  ///< One for each worker.
};

StencilSolver::StencilSolver(const Host& host, std::vector<Axis> axes)
    : host_(host), axes_(std::move(axes)), size_(axes_.back().stride * axes_.back().points) {
    for (const Axis& axis : axes_) {
        norm += 4 * axis.coupling;
        lowest += axis.lowest_eigenvalue();
    }
    Index room = 0;
    for (const Axis& axis : std::span(axes_).first(axes_.size() - 1)) {
        transforms_.push_back(make_transform(axis));
        room = std::max(room, transforms_.back()->room());
        Vector sums;
        for (const double eigenvalue : transforms_.back()->eigenvalues()) {
            for (const double shift : shifts_) {
                sums.push_back(shift + eigenvalue);
            }
        }
        shifts_ = std::move(sums);
    }
    panels_.assign(host.threads(), Panel(room));
    lines_ = TridiagonalLines(
        axes_.back(),
        narrowest_strip * divide_up(task_points, narrowest_strip * axes_.back().points));
}

/// A slab is some layers of the last axis, which stay in the cache while all others are
/// transformed.
template <class Body>
void StencilSolver::for_slabs(const Body& body) {
    const Index layer = axes_.back().stride;
    const Index whole_panels = axes_.size() == 2 ? lanes : 1;
    const Index grain = layer * whole_panels * divide_up(task_points, layer * whole_panels);
    host_.parallel_for(size_, grain, [&](Index begin, Index end, int worker) {
        body(begin, end - begin, panels_[worker].data());
    });
}

void StencilSolver::solve(In b, Out y) {
    const Index count = std::ssize(transforms_);
    for_slabs([&](Index begin, Index length, Row* panel) {
        const Out slab = y.subspan(begin, length);
        if (count == 0 && b.data() != y.data()) {
            std::ranges::copy(b.subspan(begin, length), slab.begin());
        }
        for (Index a = 0; a < count; ++a) {
            transform(a, &Transform::to_modes, a == 0 ? b.subspan(begin, length) : slab, slab,
                      panel);
        }
    });
    for_strips([&](Index strip) { lines_.solve(y, strip); });
    for_slabs([&](Index begin, Index length, Row* panel) {
        const Out slab = y.subspan(begin, length);
        for (Index a = count - 1; a >= 0; --a) {
            transform(a, &Transform::to_points, slab, slab, panel);
        }
    });
}

void StencilSolver::transform(Index a, Direction direction, In from, Out to, Row* panel) const {
    // Evenly spaced lines come in groups: all of them if they are contiguous, else those of a
    // plane.
    const Axis& axis = axes_[a];
    const Index group = axis.stride == 1 ? std::ssize(from) / axis.points : axis.stride;
    const Index spacing = axis.stride == 1 ? axis.points : 1;
    for (Index base = 0; base < std::ssize(from); base += group * axis.points) {
        for (Index line = 0; line < group; line += lanes) {
            const Lines lines{.first = base + line * spacing,
                              .count = std::min<Index>(lanes, group - line),
                              .points = axis.points,
                              .point_stride = axis.stride,
                              .line_stride = spacing};
            gather(lines, from.data(), panel);
            (*transforms_[a].*direction)(panel);
            put_back(lines, panel, to.data());
        }
    }
}

void StencilSolver::multiply(double shift, In v, Out out) {
    std::ranges::transform(v, out.begin(), [=](double entry) { return shift * entry; });
    for (const Axis& axis : axes_) {
        axis.add_product(v, out);
    }
}

}  // namespace

std::unique_ptr<Transform> make_transform(const Axis& axis) {
    if (axis.upper() != axis.boundary) {
        return make_mirrored_transform(axis);
    }
    const bool dense = !is_smooth(fourier_length(axis)) && axis.points <= dense_limit;
    return dense ? make_dense_transform(axis) : make_fourier_transform(axis);
}

std::unique_ptr<GridSolver> make_stencil_solver(const Host& host, std::vector<Axis> axes) {
    return std::make_unique<StencilSolver>(host, std::move(axes));
}

}  // namespace phisd::metrics
