#include <phisd/spectral/waves.hpp>

#include <fftw3.h>

#include <algorithm>
#include <numbers>

namespace phisd::spectral {

Waves::Waves(const plugin::Grid& grid) : grid_(grid) {
    const bool periodic = std::count(grid.boundary, grid.boundary + grid.dimensions,
                                     PHISD_BOUNDARY_PERIODIC) == grid.dimensions;
    std::vector<int> shape;
    std::vector<fftw_r2r_kind> forward;
    std::vector<fftw_r2r_kind> backward;
    for (int a = grid.dimensions - 1; a >= 0; --a) {
        const Index n = grid.points[a];
        const bool cyclic = grid.boundary[a] == PHISD_BOUNDARY_PERIODIC;
        const Index sines = grid.boundary[a] == PHISD_BOUNDARY_DIRICHLET ? 1 : 0;
        const Index period = cyclic ? n : 2 * (n + sines);
        for (Index i = 0; i < (periodic && a == 0 ? n / 2 + 1 : n); ++i) {
            const Index turns = cyclic ? std::min(i, n - i) : i + sines;
            angles_[a].push_back(2 * std::numbers::pi * turns / period);
        }
        size_ *= n;
        scale_ /= period;
        shape.push_back(static_cast<int>(n));
        forward.push_back(cyclic ? FFTW_R2HC : sines == 1 ? FFTW_RODFT00 : FFTW_REDFT10);
        backward.push_back(cyclic ? FFTW_HC2R : sines == 1 ? FFTW_RODFT00 : FFTW_REDFT01);
    }
    if (periodic) {
        fourier_.emplace(grid);
        return;
    }
    values_.reset(fftw_alloc_real(size_));
    if (!values_) {
        throw std::bad_alloc();
    }
    const auto plan = [&](const std::vector<fftw_r2r_kind>& kinds) {
        return Plan(fftw_plan_r2r(grid.dimensions, shape.data(), values_.get(), values_.get(),
                                  kinds.data(), FFTW_ESTIMATE));
    };
    forward_ = plan(forward);
    backward_ = plan(backward);
}

std::vector<double> Waves::sums(double (*term)(double, double)) const {
    std::vector<double> all{0};
    for (int a = 0; a < grid_.dimensions; ++a) {
        std::vector<double> next;
        next.reserve(all.size() * angles_[a].size());
        for (const double angle : angles_[a]) {
            const double own = term(angle, grid_.spacing[a]);
            for (const double before : all) {
                next.push_back(before + own);
            }
        }
        all = std::move(next);
    }
    return all;
}

std::vector<double> Waves::wave_numbers() const {
    std::vector<double> all = sums([](double angle, double h) { return std::pow(angle / h, 2); });
    std::ranges::transform(all, all.begin(), [](double square) { return std::sqrt(square); });
    return all;
}

std::vector<double> Waves::stencil_eigenvalues() const {
    return sums([](double angle, double h) { return std::pow(2 * std::sin(angle / 2) / h, 2); });
}

In Waves::multiply(In factors, In u, Index component, Index components) {
    if (fourier_) {
        fourier_->forward(u, spectrum_, component, components);
        return fourier_->backward(
            [&](Index i, const Triple& /*wave*/) { return factors[i] * spectrum_[i]; });
    }
    for (Index i = 0; i < size_; ++i) {
        values_[i] = u[i * components + component];
    }
    fftw_execute(forward_.get());
    for (Index i = 0; i < size_; ++i) {
        values_[i] *= scale_ * factors[i];
    }
    fftw_execute(backward_.get());
    return {values_.get(), static_cast<std::size_t>(size_)};
}

}  // namespace phisd::spectral
