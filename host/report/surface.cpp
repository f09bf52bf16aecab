#include "report/surface.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iterator>
#include <limits>

namespace phisd::report {

namespace {

/// A state this many times farther out than the states of interest would shrink them to a dot.
constexpr double runaway_ratio = 6;
/// Room around the states, so that their basins show.
constexpr double window_margin = 1.45;
/// A narrower window, relative to its distance from the origin, would show rounding.
constexpr double least_relative_width = 1e-6;

/// Cells of the coarsest mesh, which is halved at most `most_refinements` times.
constexpr std::array<Index, 2> first_cells{12, 9};
constexpr int most_refinements = 4;
/// A mesh that took longer is not refined: the next would take four times as long.
constexpr std::chrono::milliseconds slow_mesh{500};

constexpr int contour_bands = 24;
/// Above 1, so that the levels are closer in the low ground where the critical points are.
constexpr double quantile_power = 1.5;

void widen(Window& window, In state) {
    for (std::size_t axis = 0; axis < state.size(); ++axis) {
        window.low[axis] = std::min(window.low[axis], state[axis]);
        window.high[axis] = std::max(window.high[axis], state[axis]);
    }
}

double extent_of(const Window& window) {
    return std::max(window.high[0] - window.low[0], window.high[1] - window.low[1]);
}

double height_at(Problem& problem, In x) {
    constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
    try {
        if (problem.traits().has_energy) {
            return problem.energy(x).value_or(undefined);
        }
        std::array<double, 2> g{};
        const bool ok = problem.gradient(x, Out(g).first(x.size())) == Evaluation::ok;
        return ok ? problem.traits().residual_weight * std::hypot(g[0], g[1]) : undefined;
    } catch (const Error&) {
        return undefined;  // The search never came here, so its result stands.
    }
}

Surface sample_mesh(Problem& problem, const Window& window, int refinements) {
    const Index across = first_cells[0] << refinements;
    const Index up = problem.size() == 1 ? 0 : first_cells[1] << refinements;
    Surface surface{across + 1, up + 1, {}};
    for (Index j = 0; j <= up; ++j) {
        for (Index i = 0; i <= across; ++i) {
            const std::array x{
                std::lerp(window.low[0], window.high[0], 1.0 * i / across),
                std::lerp(window.low[1], window.high[1], 1.0 * j / std::max<Index>(up, 1))};
            surface.values.push_back(height_at(problem, In(x).first(problem.size())));
        }
    }
    return surface;
}

}  // namespace

Window window_around(const Problem& problem, ConstBlock states, ConstBlock path) {
    Window window;
    std::ranges::copy(states.col(0), window.low.begin());
    window.high = window.low;
    for (Index j = 1; j < states.cols; ++j) {
        widen(window, states.col(j));
    }
    if (path.cols > 0) {
        widen(window, path.col(0));
    }
    const double reach = runaway_ratio * std::max(extent_of(window), problem.length());
    for (Index j = 1; j < path.cols; ++j) {
        Window wider = window;
        widen(wider, path.col(j));
        window = extent_of(wider) <= reach ? wider : window;
    }

    const double least = least_relative_width * std::hypot(window.low[0], window.low[1]);
    double width =
        std::max(window.high[0] - window.low[0], (window.high[1] - window.low[1]) * 4 / 3);
    if (width <= std::max(least, least_relative_width * problem.length())) {
        width = std::max(least, 2 * problem.length());
    }
    const std::array half{window_margin * width / 2, window_margin * width * 3 / 8};
    for (int axis = 0; axis < 2; ++axis) {
        const double centre = window.low[axis] / 2 + window.high[axis] / 2;
        window.low[axis] = centre - half[axis];
        window.high[axis] = centre + half[axis];
    }
    return window;
}

Surface sample_surface(Problem& problem, const Window& window) {
    for (int refinements = 0;; ++refinements) {
        const auto start = std::chrono::steady_clock::now();
        Surface surface = sample_mesh(problem, window, refinements);
        if (refinements == most_refinements ||
            std::chrono::steady_clock::now() - start > slow_mesh) {
            return surface;
        }
    }
}

Vector grade(Out values) {
    Vector sorted;
    std::ranges::copy_if(values, std::back_inserter(sorted),
                         [](double value) { return std::isfinite(value); });
    if (sorted.empty()) {
        return {};
    }
    std::ranges::sort(sorted);
    Vector levels;
    for (int band = 0; band <= contour_bands; ++band) {
        const double quantile = std::pow(1.0 * band / contour_bands, quantile_power);
        levels.push_back(sorted[std::lround(quantile * (std::ssize(sorted) - 1))]);
    }
    levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
    if (levels.size() == 1) {
        levels.push_back(std::nextafter(levels[0], std::numeric_limits<double>::infinity()));
    }
    for (double& value : values) {
        const auto above = std::upper_bound(levels.begin() + 1, levels.end() - 1, value);
        const Index band = above - levels.begin() - 1;
        value = band + (value - levels[band]) / (levels[band + 1] - levels[band]);
    }
    return levels;
}

}  // namespace phisd::report
