// The discrete Fourier transform of the complex lines of a panel, by FFTW.
#pragma once

#include "fft/panel.hpp"

#include <memory>

struct fftw_plan_s;

namespace phisd::metrics {

/// A complex factor.
struct Turn {
    static Turn by(double angle, double scale = 1) {
        return {scale * std::cos(angle), scale * std::sin(angle)};
    }
    Row operator*(const Row& row) const { return cosine * row + sine * row.turned(); }

    double cosine = 1;
    double sine = 0;
};

/// Whether FFTW has vectorised code for every prime factor of this length.
bool is_smooth(Index length);

/// FFTW takes ten times longer on a length with a large prime factor. Such a transform is done
/// as a convolution of a smooth length (Bluestein 1970).
class PanelDft {
public:
    explicit PanelDft(Index length);

    /// The rows that each of the two panels of `run` needs.
    [[nodiscard]] Index room() const { return padded_; }

    /// out_k = sum of in_j exp(-2 pi i j k / length). It destroys `in`.
    void run(Row* in, Row* out) const;

private:
    void execute(Row* in, Row* out) const;

    Index length_;
    Index padded_;
    std::unique_ptr<fftw_plan_s, void (*)(fftw_plan_s*)> plan_;
    std::vector<Turn> chirp_;
    std::vector<Turn> filter_;
};

}  // namespace phisd::metrics
