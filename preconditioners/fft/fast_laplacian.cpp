#include "fft/fast_laplacian.hpp"

#include "common/defaults.hpp"
#include "fft/panel_dft.hpp"

namespace phisd::metrics {
namespace {

/// If an axis's length has a large prime factor, matrix products beat FFTW by a fifth up to here.
constexpr Index dense_limit = 400;

/// Points in a task: enough that waking a thread costs little beside them.
constexpr Index task_points = 1 << 15;

/// The fewest lines in a strip of the last axis: a kilobyte in a row keeps the prefetcher going.
constexpr Index narrowest_strip = 128;

/// A Hessian product, a product with A and the pivots, beside the passes of a solve.
constexpr double solves_per_update = 3;

Index divide_up(Index a, Index b) { return (a + b - 1) / b; }

}  // namespace

std::unique_ptr<Transform> make_transform(const Axis& axis) {
    const bool dense = !is_smooth(fourier_length(axis)) && axis.points <= dense_limit;
    return dense ? make_dense_transform(axis) : make_fourier_transform(axis);
}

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
    lines_ = TridiagonalLines(
        axes_.back(),
        narrowest_strip * divide_up(task_points, narrowest_strip * axes_.back().points));
}

template <class Body>
void FastLaplacian::for_strips(const Body& body) const {
    host_.parallel_for(lines_.strips(), 1,
                       [&](Index strip, Index /*end*/, int /*worker*/) { body(strip); });
}

/// A slab is some layers of the last axis, which stay in the cache while all others are
/// transformed.
template <class Body>
void FastLaplacian::for_slabs(const Body& body) {
    const Index layer = axes_.back().stride;
    const Index whole_panels = axes_.size() == 2 ? lanes : 1;
    const Index grain = layer * whole_panels * divide_up(task_points, layer * whole_panels);
    host_.parallel_for(size_, grain, [&](Index begin, Index end, int worker) {
        body(begin, end - begin, panels_[worker].data());
    });
}

void FastLaplacian::update(In x) {
    alpha_ = given_alpha_ ? *given_alpha_ : default_alpha(x);
    for_strips([&](Index strip) { lines_.factorize(shifts_, alpha_, strip); });
}

double FastLaplacian::default_alpha(In x) {
    const ProblemView problem(host_);
    const Reaction reaction = mean_reaction(problem, x, [&](In v, Out av) { multiply(0, v, av); });
    multiple_ = reaction.multiple;
    return reaction.alpha(problem.estimates(), norm_, size_);
}

// Random signs take a wrong coupling for a large reaction. A smooth vector feels the reaction
// alone.
bool FastLaplacian::misses_varying_coefficients(In x) const {
    constexpr double suspect_share = 0.01;  // Of the norm.
    constexpr double explained_share = 0.25;
    if (alpha_ < suspect_share * norm_) {
        return false;
    }
    Vector v(size_, 1.0);
    std::fill(v.begin() + size_ / 2, v.end(), -1.0);  // A conserved mean would hide a constant.
    Vector hv(size_);
    Vector av(size_);
    ProblemView(host_).hessian_product(x, v, hv);
    multiply(0, v, av);
    add_multiple(-multiple_, av, hv);
    const double sum = std::transform_reduce(hv.begin(), hv.end(), 0.0, std::plus(),
                                             [](double entry) { return std::abs(entry); });
    return sum < explained_share * multiple_ * alpha_ * static_cast<double>(size_);
}

double FastLaplacian::update_cost() const { return given_alpha_ ? never : solves_per_update; }

void FastLaplacian::solve(In b, Out y) {
    const Index count = std::ssize(transforms_);
    for_slabs([&](Index begin, Index length, Row* panel) {
        const Out slab = y.subspan(begin, length);
        if (count == 0) {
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

void FastLaplacian::transform(Index a, Direction direction, In from, Out to, Row* panel) const {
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

void FastLaplacian::multiply(double shift, In v, Out out) const {
    std::ranges::transform(v, out.begin(), [=](double entry) { return shift * entry; });
    for (const Axis& axis : axes_) {
        axis.add_product(v, out);
    }
}

}  // namespace phisd::metrics
