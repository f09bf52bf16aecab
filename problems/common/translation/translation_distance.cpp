#include <phisd/problems/translation_distance.hpp>

#include <algorithm>

namespace phisd::problems {

using spectral::Complex;
using spectral::Triple;

namespace {

/// Solves m x = b in place by elimination. False unless m is positive definite.
bool solve_definite(std::array<std::array<double, 3>, 3> m, std::array<double, 3>& b) {
    for (int pivot = 0; pivot < 3; ++pivot) {
        if (!(m[pivot][pivot] > 0)) {
            return false;
        }
        for (const int row : {(pivot + 1) % 3, (pivot + 2) % 3}) {
            const double multiplier = m[row][pivot] / m[pivot][pivot];
            for (int column = 0; column < 3; ++column) {
                m[row][column] -= multiplier * m[pivot][column];
            }
            b[row] -= multiplier * b[pivot];
        }
    }
    for (int row = 0; row < 3; ++row) {
        b[row] /= m[row][row];
    }
    return true;
}

}  // namespace

double TranslationDistance::operator()(In a, In b) {
    const Index width = std::ssize(a_);
    for (Index c = 0; c < width; ++c) {
        fourier_.forward(a, a_[c], c, width);
        fourier_.forward(b, b_[c], c, width);
    }
    correlate();
    find_peaks(fourier_.backward([&](Index i, const Triple& /*wave*/) { return product_[i]; }));

    // A summit is within half a cell of a grid point along each axis, so at most this above it.
    const double rise =
        std::pow(std::sqrt(bound_[0]) + std::sqrt(bound_[1]) + std::sqrt(bound_[2]), 2) / 8;
    // A millionth of a cell's displacement: no other peak could make the fields more alike.
    const double same = 1e-12 * rise;
    const double by_cells = mean_square_difference(peaks_[0].shift);
    double least =
        lattice_ ? by_cells : std::min(by_cells, mean_square_difference(climb(peaks_[0].shift)));
    for (std::size_t i = 1; !lattice_ && i < peaks_.size() && least > same; ++i) {
        const double hope = by_cells + 2 * (peaks_[0].height - peaks_[i].height - rise);
        const bool twin = peaks_[i - 1].height - peaks_[i].height <= same;  // By a symmetry.
        if (hope < least / 2 && !twin) {
            least = std::min(least, mean_square_difference(climb(peaks_[i].shift)));
        }
    }
    return std::sqrt(least * a.size() / width);
}

/// Sets the spectrum of the mean of a(x) b(x + s), without the part that no shift changes.
void TranslationDistance::correlate() {
    for (int axis = 0; axis < 3; ++axis) {
        fourier_.factors(axis, 0, 2, factors_[axis][2]);
    }
    product_.resize(a_[0].size());
    bound_ = {};
    fourier_.for_each_wave([&](Index i, const Triple& wave) {
        product_[i] = 0;
        Complex product = 0;
        for (std::size_t c = 0; c < a_.size(); ++c) {
            product += std::conj(a_[c][i]) * b_[c][i];
        }
        const double size = fourier_.multiplicity(wave[0]) * std::sqrt(std::norm(product));
        for (int axis = 0; axis < 3; ++axis) {
            if (axes_[axis] && wave[axis] != 0) {
                product_[i] = product;
                bound_[axis] -= size * factors_[axis][2][wave[axis]].real();
            }
        }
    });
    // Along a stripe all shifts are equally good but for rounding, and would crowd out other peaks.
    const double flat = 1e-15 * std::ranges::max(bound_);
    std::ranges::replace_if(
        bound_, [&](double bound) { return !(bound > flat); }, 0);
}

/// Keeps the highest local maxima, the highest first. A pattern that almost repeats has several.
void TranslationDistance::find_peaks(In correlation) {
    constexpr std::size_t most_peaks = 16;
    const Triple& n = fourier_.points();
    const Triple stride{1, n[0], n[0] * n[1]};
    const auto extent = [&](int axis) { return bound_[axis] > 0 ? n[axis] : 1; };
    const auto consider = [&](const Triple& at) {
        const Index i = at[0] + at[1] * stride[1] + at[2] * stride[2];
        for (int axis = 0; axis < 3; ++axis) {
            const Index wrap = (extent(axis) - 1) * stride[axis];
            const Index before = at[axis] == 0 ? i + wrap : i - stride[axis];
            const Index after = at[axis] + 1 == extent(axis) ? i - wrap : i + stride[axis];
            if (correlation[before] > correlation[i] || correlation[after] > correlation[i]) {
                return;
            }
        }
        const Peak peak{correlation[i], {1.0 * at[0], 1.0 * at[1], 1.0 * at[2]}};
        peaks_.insert(std::ranges::upper_bound(peaks_, peak.height, std::greater(), &Peak::height),
                      peak);
        peaks_.resize(std::min(peaks_.size(), most_peaks));
    };
    peaks_.clear();
    for (Index z = 0; z < extent(2); ++z) {
        for (Index y = 0; y < extent(1); ++y) {
            for (Index x = 0; x < extent(0); ++x) {
                consider({x, y, z});
            }
        }
    }
}

TranslationDistance::Shift TranslationDistance::climb(Shift shift) {
    constexpr int most_steps = 20;
    constexpr double ridge_damping = 1e-8;  // Along a slanted stripe there is no curvature.
    constexpr double last_step = 1e-6;      // In cells; the error left is about its square.
    for (int count = 0; count < most_steps; ++count) {
        Shift slope;
        Matrix bend;
        differentiate(shift, slope, bend);
        for (int axis = 0; axis < 3; ++axis) {
            bend[axis][axis] += bound_[axis] > 0 ? ridge_damping * bound_[axis] : 1;
        }
        Shift step = slope;
        if (!solve_definite(bend, step)) {  // Then a step up the slope that cannot overshoot.
            for (int axis = 0; axis < 3; ++axis) {
                step[axis] = bound_[axis] > 0 ? slope[axis] / (3 * bound_[axis]) : 0;
            }
        }
        const double length = std::hypot(step[0], step[1], step[2]);
        for (int axis = 0; axis < 3; ++axis) {
            shift[axis] += step[axis] / std::max(1.0, length);
        }
        if (!(length > last_step)) {
            break;
        }
    }
    return shift;
}

/// The correlation's gradient, and its Hessian negated, along the axes on which a shift is sought.
void TranslationDistance::differentiate(const Shift& shift, Shift& slope, Matrix& bend) {
    for (int axis = 0; axis < 3; ++axis) {
        for (int order = 0; order < 3; ++order) {
            fourier_.factors(axis, shift[axis], order, factors_[axis][order]);
        }
    }
    slope = {};
    bend = {};
    const Triple& waves = fourier_.waves();
    for (Index row = 0; row < waves[1] * waves[2]; ++row) {
        std::array<Complex, 3> along_x{};
        for (Index x = 0; x < waves[0]; ++x) {
            const Complex term = fourier_.multiplicity(x) * product_[row * waves[0] + x];
            for (int order = 0; order < 3; ++order) {
                along_x[order] += term * factors_[0][order][x];
            }
        }
        const auto derivative = [&](int p, int q) {  // By axes p and q; -1 is none.
            const auto order = [&](int axis) { return (p == axis ? 1 : 0) + (q == axis ? 1 : 0); };
            return std::real(along_x[order(0)] * factors_[1][order(1)][row % waves[1]] *
                             factors_[2][order(2)][row / waves[1]]);
        };
        for (int p = 0; p < 3; ++p) {
            for (int q = 0; q < 3; ++q) {
                bend[p][q] -= bound_[p] > 0 && bound_[q] > 0 ? derivative(p, q) : 0;
            }
            slope[p] += bound_[p] > 0 ? derivative(p, -1) : 0;
        }
    }
}

/// From the differences themselves: through the correlation, half the digits would cancel.
double TranslationDistance::mean_square_difference(const Shift& shift) {
    for (int axis = 0; axis < 3; ++axis) {
        fourier_.factors(axis, shift[axis], 0, factors_[axis][0]);
    }
    double sum = 0;
    fourier_.for_each_wave([&](Index i, const Triple& wave) {
        const Complex phase =
            factors_[0][0][wave[0]] * (factors_[1][0][wave[1]] * factors_[2][0][wave[2]]);
        for (std::size_t c = 0; c < a_.size(); ++c) {
            sum += fourier_.multiplicity(wave[0]) * std::norm(a_[c][i] - b_[c][i] * phase);
        }
    });
    return sum;
}

}  // namespace phisd::problems
