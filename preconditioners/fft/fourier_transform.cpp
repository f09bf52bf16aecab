// Real transforms from a complex one of the same length, which FFTW does several times faster than
// its own real kinds. Each step is linear over the complex numbers, so two real lines ride through
// as the real and the imaginary part of one.
#include "fft/panel_dft.hpp"
#include "fft/transform.hpp"

#include <numbers>

namespace phisd::metrics {
namespace {

using Turns = std::vector<Turn>;

/// Twice the sums of z_j cos(2 pi j k / n) and of z_j sin(2 pi j k / n), from the transform of z.
struct Sums {
    Sums(const Row* spectrum, Index n, Index k)
        : cosine(spectrum[k] + spectrum[k == 0 ? 0 : n - k]),
          sine((spectrum[k] - spectrum[k == 0 ? 0 : n - k]).turned()) {}

    Row cosine;
    Row sine;
};

/// The sine transform (Cooley, Lewis and Welch 1970). Weighting the even part of a line by a sine
/// makes its cosine sums the differences of the odd modes; the sine sums are the even modes.
PHISD_WIDEST_VECTORS void sine_transform(const PanelDft& dft, const Turns& turns, Row* panel,
                                         Row* z, Row* spectrum) {
    const Index n = std::ssize(turns);
    const double scale = 1 / std::sqrt(2 * static_cast<double>(n));
    z[0] = Row{};
    for (Index j = 1; 2 * j <= n; ++j) {
        const Row even = (scale * turns[j].sine) * (panel[j - 1] + panel[n - j - 1]);
        const Row odd = (scale / 2) * (panel[j - 1] - panel[n - j - 1]);
        z[j] = even + odd;
        z[n - j] = even - odd;
    }
    dft.run(z, spectrum);
    Row running = spectrum[0];
    panel[0] = running;
    for (Index k = 1; 2 * k < n; ++k) {  // The last pass may write row n - 1, which is spare.
        const Sums sums(spectrum, n, k);
        running = running + sums.cosine;
        panel[2 * k - 1] = sums.sine;
        panel[2 * k] = running;
    }
}

/// Where point j goes in the order of Makhoul (1980): even points forwards, then odd ones back.
Index interleaved(Index j, Index n) { return j % 2 == 0 ? j / 2 : n - 1 - j / 2; }

PHISD_WIDEST_VECTORS void cosine_transform(const PanelDft& dft, const Turns& turns, Row* panel,
                                           Row* z, Row* spectrum) {
    const Index n = std::ssize(turns);
    for (Index j = 0; j < n; ++j) {
        z[interleaved(j, n)] = panel[j];
    }
    dft.run(z, spectrum);
    for (Index k = 0; k < n; ++k) {
        const Sums sums(spectrum, n, k);
        panel[k] = turns[k].cosine * sums.cosine + turns[k].sine * sums.sine;
    }
}

PHISD_WIDEST_VECTORS void inverse_cosine_transform(const PanelDft& dft, const Turns& turns,
                                                   Row* panel, Row* z, Row* spectrum) {
    const Index n = std::ssize(turns);
    z[0] = (2 * turns[0].cosine) * panel[0];
    for (Index k = 1; k < n; ++k) {
        z[k] = turns[k] * (panel[k] + panel[n - k].turned());
    }
    dft.run(z, spectrum);
    for (Index j = 0; j < n; ++j) {
        panel[j] = spectrum[interleaved(j, n)];
    }
}

PHISD_WIDEST_VECTORS void hartley_transform(const PanelDft& dft, Index n, Row* panel,
                                            Row* spectrum) {
    const double scale = 0.5 / std::sqrt(static_cast<double>(n));
    dft.run(panel, spectrum);
    for (Index k = 0; k < n; ++k) {
        const Sums sums(spectrum, n, k);
        panel[k] = scale * (sums.cosine + sums.sine);
    }
}

class FourierTransform final : public Transform {
public:
    explicit FourierTransform(const Axis& axis) : axis_(axis), dft_(fourier_length(axis)) {
        const auto n = static_cast<double>(fourier_length(axis));
        for (Index k = 0; k < fourier_length(axis); ++k) {
            const double angle = std::numbers::pi * static_cast<double>(k) / n;
            turns_.push_back(axis.boundary == PHISD_BOUNDARY_NEUMANN
                                 ? Turn::by(-angle / 2, 1 / std::sqrt((k == 0 ? 4 : 2) * n))
                                 : Turn::by(angle));
        }
    }

    void to_modes(Row* panel) const override { run(panel, cosine_transform); }
    void to_points(Row* panel) const override { run(panel, inverse_cosine_transform); }

    [[nodiscard]] Index room() const override { return 3 * dft_.room(); }

    [[nodiscard]] Vector eigenvalues() const override {
        const Index length = fourier_length(axis_);
        const double turns = axis_.boundary == PHISD_BOUNDARY_PERIODIC ? 2 : 1;
        const double step = turns * std::numbers::pi / static_cast<double>(length);
        Vector values;
        for (Index k = length - axis_.points; k < length; ++k) {
            values.push_back(axis_.eigenvalue(step * static_cast<double>(k)));
        }
        return values;
    }

private:
    /// The sine and Hartley transforms are their own inverses.
    void run(Row* panel, decltype(&cosine_transform) for_neumann) const {
        Row* second = panel + dft_.room();
        if (axis_.boundary == PHISD_BOUNDARY_PERIODIC) {
            hartley_transform(dft_, axis_.points, panel, second);
        } else if (axis_.boundary == PHISD_BOUNDARY_DIRICHLET) {
            sine_transform(dft_, turns_, panel, second, second + dft_.room());
        } else {
            for_neumann(dft_, turns_, panel, second, second + dft_.room());
        }
    }

    Axis axis_;
    PanelDft dft_;
    Turns turns_;
};

}  // namespace

std::unique_ptr<Transform> make_fourier_transform(const Axis& axis) {
    return std::make_unique<FourierTransform>(axis);
}

}  // namespace phisd::metrics
