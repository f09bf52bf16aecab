#include <phisd/spectral/fourier.hpp>

#include <fftw3.h>

#include <algorithm>
#include <numbers>

namespace phisd::spectral {

namespace {

/// Done when the library is loaded: once searches run side by side, it would come too late.
const struct PlannerLock {
    PlannerLock() { fftw_make_planner_thread_safe(); }
} planner_lock;

}  // namespace

void Release::operator()(fftw_plan_s* plan) const { fftw_destroy_plan(plan); }
void Release::operator()(void* memory) const { fftw_free(memory); }

Fourier::Fourier(const plugin::Grid& grid)
    : points_{grid.points[0], grid.dimensions > 1 ? grid.points[1] : 1,
              grid.dimensions > 2 ? grid.points[2] : 1},
      waves_{points_[0] / 2 + 1, points_[1], points_[2]},
      size_(points_[0] * points_[1] * points_[2]),
      real_(fftw_alloc_real(size_)),
      complex_(reinterpret_cast<Complex*>(fftw_alloc_complex(waves_[0] * waves_[1] * waves_[2]))) {
    if (!real_ || !complex_) {
        throw std::bad_alloc();
    }
    const std::vector<int> shape(points_.rbegin(), points_.rend());
    auto* coefficients = reinterpret_cast<fftw_complex*>(complex_.get());
    forward_.reset(fftw_plan_dft_r2c(3, shape.data(), real_.get(), coefficients, FFTW_ESTIMATE));
    backward_.reset(fftw_plan_dft_c2r(3, shape.data(), coefficients, real_.get(), FFTW_ESTIMATE));
}

double Fourier::wavenumber(int axis, Index wave) const {
    const Index n = points_[axis];
    return 2 * std::numbers::pi * (2 * wave > n ? wave - n : wave) / n;
}

void Fourier::factors(int axis, double shift, int order, Factors& out) const {
    out.resize(waves_[axis]);
    for (Index wave = 0; wave < waves_[axis]; ++wave) {
        const double k = wavenumber(axis, wave);
        Complex factor = std::polar(1.0, k * shift);
        for (int i = 0; i < order; ++i) {
            factor *= Complex(0, k);
        }
        // The wave of two cells is half +pi and half -pi, so that the field stays real.
        out[wave] = 2 * wave == points_[axis] ? factor.real() : factor;
    }
}

void Fourier::forward(In u, Spectrum& spectrum, Index component, Index components) {
    for (Index i = 0; i < size_; ++i) {
        real_[i] = u[i * components + component];
    }
    fftw_execute(forward_.get());
    spectrum.resize(waves_[0] * waves_[1] * waves_[2]);
    const double scale = 1.0 / size_;
    for (Index i = 0; i < std::ssize(spectrum); ++i) {
        spectrum[i] = scale * complex_[i];
    }
}

In Fourier::run_backward() {
    fftw_execute(backward_.get());
    return {real_.get(), static_cast<std::size_t>(size_)};
}

}  // namespace phisd::spectral
