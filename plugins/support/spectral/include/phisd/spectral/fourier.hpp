// The discrete Fourier transform of a real field, over all the axes of its grid.
#pragma once

#include <phisd/authors/types.hpp>

#include <complex>
#include <memory>

struct fftw_plan_s;

namespace phisd::spectral {

using plugin::In;
using plugin::Index;
using plugin::Out;

using Complex = std::complex<double>;
using Triple = std::array<Index, 3>;

/// Half the coefficients, with x fastest; the others are their conjugates.
using Spectrum = std::vector<Complex>;

/// A factor for each wave along one axis.
using Factors = std::vector<Complex>;

struct Release {
    void operator()(fftw_plan_s* plan) const;
    void operator()(void* memory) const;
};
using Plan = std::unique_ptr<fftw_plan_s, Release>;

class Fourier {
public:
    explicit Fourier(const plugin::Grid& grid);

    [[nodiscard]] const Triple& points() const { return points_; }
    /// The shape of a spectrum.
    [[nodiscard]] const Triple& waves() const { return waves_; }

    /// In radians per cell, from -pi to pi.
    [[nodiscard]] double wavenumber(int axis, Index wave) const;
    /// How many coefficients of the whole transform one with this wave along x stands for.
    [[nodiscard]] double multiplicity(Index wave) const {
        return wave == 0 || 2 * wave == points_[0] ? 1 : 2;
    }
    /// What turns a field into the derivative of that order of its interpolant, `shift` cells on.
    void factors(int axis, double shift, int order, Factors& out) const;

    /// Of one component, scaled so that `backward` undoes it.
    void forward(In u, Spectrum& spectrum, Index component = 0, Index components = 1);
    /// The field whose coefficient i is `coefficient(i, waves)`, valid until the next transform.
    template <class Coefficient>
    In backward(const Coefficient& coefficient) {
        for_each_wave([&](Index i, const Triple& wave) { complex_[i] = coefficient(i, wave); });
        return run_backward();
    }

    template <class Visit>
    void for_each_wave(const Visit& visit) const {
        for (Index i = 0, z = 0; z < waves_[2]; ++z) {
            for (Index y = 0; y < waves_[1]; ++y) {
                for (Index x = 0; x < waves_[0]; ++x) {
                    visit(i++, Triple{x, y, z});
                }
            }
        }
    }

private:
    In run_backward();

    Triple points_;
    Triple waves_;
    Index size_;
    // From FFTW's allocator: its choice of code, and so the bits, depend on the alignment.
    std::unique_ptr<double[], Release> real_;
    std::unique_ptr<Complex[], Release> complex_;
    Plan forward_;
    Plan backward_;
};

}  // namespace phisd::spectral
