#include "fft/fast_laplacian.hpp"

#include "common/defaults.hpp"
#include "fft/panel_dft.hpp"

namespace phisd::metrics {
namespace {

/// The longest axes on which matrix products beat FFTW, for smooth lengths and for the others.
constexpr Index dense_limit = 160;
constexpr Index awkward_dense_limit = 600;

/// Points in a task: enough that waking a thread costs little beside them.
constexpr Index task_points = 1 << 15;

/// The fewest lines in a strip of the last axis: a kilobyte in a row keeps the prefetcher going.
constexpr Index narrowest_strip = 128;

/// A Hessian product, a product with A and the pivots, beside the passes of a solve.
constexpr double solves_per_update = 3;

Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

std::unique_ptr<Transform> make_transform(const Axis& axis) {
    const Index limit = is_smooth(fourier_length(axis)) ? dense_limit : awkward_dense_limit;
    return axis.points <= limit ? make_dense_transform(axis) : make_fourier_transform(axis);
}

}  // namespace

FastLaplacian::FastLaplacian(const Host& host)
    : host_(host),
      size_(ProblemView(host).size()),
      given_alpha_(host.optional_real("alpha")),
      axes_(axes_of(ProblemView(host).grid(), size_)) {
    double lowest = 0;
    for (const Axis& axis : axes_) {
        norm_ += 4 * axis.coupling;
        lowest += axis.lowest_eigenvalue();
    }
    if (given_alpha_ && lowest + *given_alpha_ <= rounding_level * norm_ / 2) {
        refuse_singular("A + alpha I", "alpha");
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
    lines_ = TridiagonalLines(axes_.back());
}

template <class Body>
void FastLaplacian::for_strips(const Body& body) const {
    const Axis& last = axes_.back();
    const Index width = narrowest_strip * divide_up(task_points, narrowest_strip * last.points);
    host_.parallel_for(last.stride, width,
                       [&](Index begin, Index end, int /*worker*/) { body(begin, end); });
}

void FastLaplacian::update(In x) {
    alpha_ = given_alpha_ ? *given_alpha_ : default_alpha(x);
    for_strips([&](Index begin, Index end) { lines_.factorize(shifts_, alpha_, begin, end); });
}

double FastLaplacian::default_alpha(In x) const {
    const ProblemView problem(host_);
    const Reaction reaction = mean_reaction(problem, x, [&](In v, Out av) { multiply(0, v, av); });
    return reaction.alpha(problem.estimates(), norm_, size_);
}

double FastLaplacian::update_cost() const { return given_alpha_ ? never : solves_per_update; }

void FastLaplacian::solve(In b, Out y) {
    if (transforms_.empty()) {
        std::ranges::copy(b, y.begin());
    }
    for (std::size_t a = 0; a < transforms_.size(); ++a) {
        transform(a, &Transform::to_modes, a == 0 ? b : y, y);
    }
    for_strips([&](Index begin, Index end) { lines_.solve(y, begin, end); });
    for (std::size_t a = transforms_.size(); a-- > 0;) {
        transform(a, &Transform::to_points, y, y);
    }
}

void FastLaplacian::transform(std::size_t a, Direction direction, In from, Out to) {
    // Evenly spaced lines come in groups: all of them if they are contiguous, else those of a
    // plane.
    const Axis& axis = axes_[a];
    const Index group = axis.stride == 1 ? size_ / axis.points : axis.stride;
    const Index spacing = axis.stride == 1 ? axis.points : 1;
    const Index panels_per_group = divide_up(group, lanes);
    const Index panels = size_ / (group * axis.points) * panels_per_group;
    const Index grain = divide_up(task_points, lanes * axis.points);
    host_.parallel_for(panels, grain, [&](Index begin, Index end, int worker) {
        Row* panel = panels_[worker].data();
        for (Index p = begin; p < end; ++p) {
            const Index line = p % panels_per_group * lanes;
            const Lines lines{.first = p / panels_per_group * group * axis.points + line * spacing,
                              .count = std::min<Index>(lanes, group - line),
                              .points = axis.points,
                              .point_stride = axis.stride,
                              .line_stride = spacing};
            gather(lines, from.data(), panel);
            (*transforms_[a].*direction)(panel);
            put_back(lines, panel, to.data());
        }
    });
}

void FastLaplacian::multiply(double shift, In v, Out out) const {
    std::ranges::transform(v, out.begin(), [=](double entry) { return shift * entry; });
    for (const Axis& axis : axes_) {
        axis.add_product(v, out);
    }
}

}  // namespace phisd::metrics
