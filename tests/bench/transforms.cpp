// Times a transform there and back along contiguous lines: by matrices, by FFTW's complex
// transform across a panel, and by FFTW's own real kinds. It prints nanoseconds a point for each.
// Usage: bench_transforms BOUNDARY POINTS, with the boundary as its number in the ABI.
#include "fft/transform.hpp"

#include <fftw3.h>
#include <fmt/format.h>

#include <chrono>

namespace {

using namespace phisd::metrics;

constexpr Index line_count = 8 * Index{lanes};

template <class Body>
double nanoseconds_a_point(Vector& state, const Body& body) {
    double best = never;
    for (int repeat = 0; repeat < 30; ++repeat) {
        std::ranges::generate(state, [i = Index{0}]() mutable { return scatter(i++); });
        const auto begin = std::chrono::steady_clock::now();
        body();
        const std::chrono::duration<double, std::nano> taken =
            std::chrono::steady_clock::now() - begin;
        best = std::min(best, taken.count());
    }
    return best / static_cast<double>(state.size());
}

double time_panels(const Transform& transform, Index points, Vector& state) {
    Panel panel(transform.room());
    return nanoseconds_a_point(state, [&] {
        for (const auto direction : {&Transform::to_modes, &Transform::to_points}) {
            for (Index line = 0; line < line_count; line += lanes) {
                const Lines lines{line * points, lanes, points, 1, points};
                gather(lines, state.data(), panel.data());
                (transform.*direction)(panel.data());
                put_back(lines, panel.data(), state.data());
            }
        }
    });
}

double time_real_kinds(const Axis& axis, unsigned rigour, Vector& state) {
    const auto n = static_cast<int>(axis.points);
    const auto plan = [&](std::array<fftw_r2r_kind, 3> kinds) {
        return fftw_plan_many_r2r(1, &n, line_count, state.data(), nullptr, 1, n, state.data(),
                                  nullptr, 1, n, &kinds.at(axis.boundary - 1), rigour);
    };
    const std::array plans{plan({FFTW_RODFT00, FFTW_REDFT10, FFTW_R2HC}),
                           plan({FFTW_RODFT00, FFTW_REDFT01, FFTW_HC2R})};
    const double time =
        nanoseconds_a_point(state, [&] { std::ranges::for_each(plans, fftw_execute); });
    std::ranges::for_each(plans, fftw_destroy_plan);
    return time;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 3) {
        return 2;
    }
    const Axis axis{.points = std::atol(argv[2]), .boundary = std::atol(argv[1]), .coupling = 1};
    Vector state(line_count * axis.points);
    const double chosen = time_panels(*make_transform(axis), axis.points, state);
    const double dense = time_panels(*make_dense_transform(axis), axis.points, state);
    const double panel = time_panels(*make_fourier_transform(axis), axis.points, state);
    const double estimated = time_real_kinds(axis, FFTW_ESTIMATE, state);
    fmt::print("{} {} {} {} {}\n", chosen, dense, panel, estimated,
               time_real_kinds(axis, FFTW_MEASURE, state));
}
