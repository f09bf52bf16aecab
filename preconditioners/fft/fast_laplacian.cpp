#include "fft/fast_laplacian.hpp"

#include "common/defaults.hpp"

#include <numbers>

namespace phisd::metrics {

namespace {

/// A Hessian product, a product with A and the pivots, beside the passes of a solve.
constexpr double solves_per_update = 3;

/// A period of a sine along each axis: smooth, 0 at the ends, and of zero mean.
Vector long_wave(std::span<const Axis> axes) {
    constexpr Index fewest_points = 4;
    Vector wave{1};
    for (const Axis& axis : axes) {
        const auto period =
            static_cast<double>(axis.points + (axis.boundary == PHISD_BOUNDARY_PERIODIC ? 0 : 1));
        Vector next;
        for (Index i = 0; i < axis.points; ++i) {
            const double angle = 2 * std::numbers::pi * static_cast<double>(i + 1) / period;
            const double sine = axis.points < fewest_points ? 1 : std::sin(angle);
            for (const double before : wave) {
                next.push_back(before * sine);
            }
        }
        wave = std::move(next);
    }
    return wave;
}

}  // namespace

FastLaplacian::FastLaplacian(const Host& host)
    : problem_(host),
      size_(problem_.size()),
      given_alpha_(host.optional_real("alpha")),
      plain_(!problem_.is_native(PHISD_FIELD)) {
    auto [grid, field] = problem_.field();
    const bool has_symbol = (field.flags & PHISD_FIELD_SYMBOL) != 0;
    const double shared = grid.diffusion;
    for (Index c = 0; c < std::max<Index>(field.components, 1); ++c) {
        grid.diffusion = field.diffusion != nullptr ? field.diffusion[c] : shared;
        Component& part = components_.emplace_back();
        part.declared = plain_ || given_alpha_ || has_symbol || grid.diffusion > 0;
        grid.diffusion = part.declared ? grid.diffusion : 1;
        axes_ = axes_of(grid, field);
        part.solver = has_symbol ? make_symbol_solver(problem_, grid, c, !given_alpha_)
                                 : make_stencil_solver(host, axes_);
        if (given_alpha_ &&
            part.solver->lowest + *given_alpha_ <= rounding_level * part.solver->norm / 2) {
            refuse_singular("A + alpha I", "alpha");
        }
    }
    const Index box = axes_.back().stride * axes_.back().points;
    for (Index point = 0; field.inside != nullptr && point < box; ++point) {
        if (field.inside[point] != 0) {
            points_.push_back(point);
        }
    }
    if (size_ != std::ssize(components_) * (points_.empty() ? box : std::ssize(points_))) {
        throw BadInput("the grid has " + std::to_string(box) + " points, but the problem has " +
                       std::to_string(size_) + " unknowns; use laplacian");
    }
    box_.resize(components_.size() > 1 || !points_.empty() ? box : 0);
}

template <class Map>
void FastLaplacian::by_component(In in, Out out, const Map& map) {
    const Index width = std::ssize(components_);
    const Index sites = size_ / width;
    const auto copy = [&](const auto& entry) {
        for (Index i = 0; i < sites && points_.empty(); ++i) {
            entry(i, i);
        }
        for (Index i = 0; i < std::ssize(points_); ++i) {
            entry(i, points_[i]);
        }
    };
    for (Index c = 0; c < width; ++c) {
        std::fill_n(box_.begin(), points_.empty() ? 0 : box_.size(), 0.0);
        copy([&](Index site, Index point) { box_[point] = in[site * width + c]; });
        const std::pair<double, In> image = map(components_[c], box_, room_);
        copy([&](Index site, Index point) {
            out[site * width + c] = image.first * image.second[point];
        });
    }
}

void FastLaplacian::solve(In b, Out y) {
    if (box_.empty()) {
        components_[0].solver->solve(b, y);
        return;
    }
    by_component(b, y, [](Component& part, Vector& box, Vector& /*room*/) {
        part.solver->solve(box, box);
        return std::pair(1 / part.weight, In(box));
    });
}

void FastLaplacian::apply(In v, Out mv) {
    if (box_.empty()) {
        components_[0].solver->multiply(components_[0].alpha, v, mv);
        return;
    }
    by_component(v, mv, [](Component& part, Vector& box, Vector& room) {
        room.resize(box.size());
        part.solver->multiply(part.alpha, box, room);
        return std::pair(part.weight, In(room));
    });
}

/// Within `update`, which sets the alphas and weights afterwards.
void FastLaplacian::multiply_stiffness(In v, Out av) {
    for (Component& part : components_) {
        part.alpha = 0;
        part.weight = 1;
    }
    apply(v, av);
}

void FastLaplacian::update(In x) {
    if (given_alpha_) {
        for (Component& part : components_) {
            part.alpha = *given_alpha_;
        }
    } else if (Component& only = components_[0]; plain_) {
        const Reaction reaction =
            mean_reaction(problem_, x, [&](In v, Out av) { multiply_stiffness(v, av); });
        only.multiple = reaction.multiple;
        confined_ = reaction.confines;
        only.alpha = reaction.alpha(problem_.estimates(), only.solver->norm, size_);
    } else {
        fit_multiples(x);
        fit_alphas(x);
    }
    for (Component& part : components_) {
        part.solver->factorize(part.alpha);
    }
}

// A field's Hessian may couple neighbours beyond what it declares. Random signs feel that alone,
// and a smooth vector the rest.
void FastLaplacian::fit_multiples(In x) {
    constexpr double same_multiple = 1.1;
    constexpr double least_multiple = 1e-100;
    const Index width = std::ssize(components_);
    const SignProbe probe(problem_, x, [&](In v, Out av) { multiply_stiffness(v, av); });
    for (Index c = 0; c < width; ++c) {
        Component& part = components_[c];
        const double fitted = probe.multiple(c, width);
        const bool differs =
            std::isfinite(fitted) && fitted > (part.declared ? same_multiple : least_multiple);
        part.multiple = differs ? fitted : part.declared ? 1 : least_multiple;
    }
}

void FastLaplacian::fit_alphas(In x) {
    const Index width = std::ssize(components_);
    const Vector wave = long_wave(axes_);
    Vector v(size_);
    Vector av(size_);
    Vector hv(size_);
    for (Index i = 0; i < size_; ++i) {
        v[i] = wave[points_.empty() ? i / width : points_[i / width]];
    }
    multiply_stiffness(v, av);
    const double most = std::ranges::max_element(components_, {}, &Component::multiple)->multiple;
    Vector single(size_);
    for (Index c = 0; c < width; ++c) {
        Component& part = components_[c];
        std::ranges::fill(single, 0.0);
        for (Index i = c; i < size_; i += width) {
            single[i] = v[i];
        }
        problem_.hessian_product(x, single, hv);
        double misfit = 0;
        double size = 0;
        for (Index i = c; i < size_; i += width) {
            misfit += std::abs(hv[i] - part.multiple * av[i]);
            size += std::abs(v[i]);
        }
        const Reaction reaction{size > 0 ? misfit / size : 0, part.multiple};
        // Without estimates the margin would take A for a Laplacian, and a symbol can be stiffer.
        const ProblemView::Estimates rough{.guard = reaction.mean};
        part.alpha = reaction.alpha(problem_.estimates().value_or(rough), part.solver->norm, size_);
        part.weight = part.multiple / most;
    }
}

// Random signs take a wrong coupling for a large reaction. A smooth vector feels the reaction
// alone.
bool FastLaplacian::misses_varying_coefficients(In x) {
    constexpr double suspect_share = 0.01;  // Of the norm.
    constexpr double explained_share = 0.25;
    const Component& only = components_[0];
    if (!plain_ || only.alpha < suspect_share * only.solver->norm) {
        return false;
    }
    Vector v(size_, 1.0);
    std::fill(v.begin() + size_ / 2, v.end(), -1.0);  // A conserved mean would hide a constant.
    Vector hv(size_);
    Vector av(size_);
    problem_.hessian_product(x, v, hv);
    only.solver->multiply(0, v, av);
    add_multiple(-only.multiple, av, hv);
    const double sum = std::transform_reduce(hv.begin(), hv.end(), 0.0, std::plus(),
                                             [](double entry) { return std::abs(entry); });
    return sum < explained_share * only.multiple * only.alpha * static_cast<double>(size_);
}

double FastLaplacian::update_cost() const {
    return given_alpha_ ? never : plain_ ? solves_per_update : 3 * solves_per_update;
}

}  // namespace phisd::metrics
