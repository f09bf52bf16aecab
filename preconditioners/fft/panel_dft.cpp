#include "fft/panel_dft.hpp"

#include <fftw3.h>

#include <bit>
#include <numbers>

namespace phisd::metrics {
namespace {

fftw_complex* as_complex(Row* panel) { return reinterpret_cast<fftw_complex*>(panel); }

/// The least of 4, 5 or 6 times a power of two that holds a convolution of this length. The
/// filter is even, so its two ends may share an entry.
Index convolution_length(Index length) {
    const Index least = 2 * length - 2;
    const auto unit = static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(least))) / 8;
    return least <= 5 * unit ? 5 * unit : least <= 6 * unit ? 6 * unit : 8 * unit;
}

fftw_plan plan_panel(Index length) {
    // Other plugins and other searches may plan at the same time.
    [[maybe_unused]] static const bool locked = (fftw_make_planner_thread_safe(), true);
    Panel in(length);
    Panel out(length);
    const fftw_iodim64 points{length, lanes / 2, lanes / 2};
    const fftw_iodim64 lines{lanes / 2, 1, 1};
    // An estimated plan is made at once, and does not depend on a clock.
    fftw_plan plan =
        fftw_plan_guru64_dft(1, &points, 1, &lines, as_complex(in.data()), as_complex(out.data()),
                             FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    if (plan == nullptr) {
        throw std::runtime_error("FFTW has no plan for length " + std::to_string(length));
    }
    return plan;
}

PHISD_WIDEST_VECTORS void turn_rows(const std::vector<Turn>& turns, Row* panel) {
    for (Index j = 0; j < std::ssize(turns); ++j) {
        panel[j] = turns[j] * panel[j];
    }
}

/// A second forward transform inverts the first but for reversing the order.
PHISD_WIDEST_VECTORS void turn_reversed(const std::vector<Turn>& turns, Index period, const Row* in,
                                        Row* out) {
    for (Index k = 0; k < std::ssize(turns); ++k) {
        out[k] = turns[k] * in[k == 0 ? 0 : period - k];
    }
}

}  // namespace

bool is_smooth(Index length) {
    for (const Index prime : {2, 3, 5, 7, 11, 13}) {
        while (length % prime == 0) {
            length /= prime;
        }
    }
    return length == 1;
}

PanelDft::PanelDft(Index length)
    : length_(length),
      padded_(is_smooth(length) ? length : convolution_length(length)),
      plan_(plan_panel(padded_), fftw_destroy_plan) {
    if (padded_ == length_) {
        return;
    }
    Panel kernel(padded_);
    for (Index j = 0; j < length; ++j) {
        const auto steps = static_cast<double>(j * j % (2 * length));
        chirp_.push_back(Turn::by(-std::numbers::pi * steps / static_cast<double>(length)));
        kernel[j] = kernel[(padded_ - j) % padded_] = {chirp_[j].cosine, -chirp_[j].sine};
    }
    Panel spectrum(padded_);
    execute(kernel.data(), spectrum.data());
    const double scale = 1 / static_cast<double>(padded_);
    for (const Row& row : spectrum) {
        filter_.push_back({scale * row.lane[0], scale * row.lane[1]});
    }
}

void PanelDft::execute(Row* in, Row* out) const {
    fftw_execute_dft(plan_.get(), as_complex(in), as_complex(out));
}

void PanelDft::run(Row* in, Row* out) const {
    if (padded_ == length_) {
        return execute(in, out);
    }
    turn_rows(chirp_, in);
    std::fill(in + length_, in + padded_, Row{});
    execute(in, out);
    turn_rows(filter_, out);
    execute(out, in);
    turn_reversed(chirp_, padded_, in, out);
}

}  // namespace phisd::metrics
