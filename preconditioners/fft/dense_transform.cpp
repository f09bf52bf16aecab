// Every mode is even or odd about the middle of the axis. So the sums and the differences of
// mirrored points are transformed apart, by two matrices of half the size.
#include "fft/transform.hpp"

#include <numbers>

namespace phisd::metrics {
namespace {

/// Rows of a matrix that are stored interleaved, so that a product reads them in order.
constexpr int band = 6;

/// A band of rows of the product at a time, summed in twelve registers. It writes up to `band` - 1
/// rows past `size`.
PHISD_WIDEST_VECTORS void multiply(const Vector& matrix, Index size, const Row* in, Row* out) {
    using Pack = double __attribute__((vector_size(sizeof(Row) / 2), may_alias));
    for (Index i = 0; i < size; i += band) {
        const double* entries = &matrix[i * size];
        Pack sums[band][2] = {};  // NOLINT(modernize-avoid-c-arrays): it keeps the attributes.
        for (Index j = 0; j < size; ++j, entries += band) {
            const auto* packs = reinterpret_cast<const Pack*>(&in[j]);
#pragma GCC unroll 6
            for (int r = 0; r < band; ++r) {
                sums[r][0] += entries[r] * packs[0];
                sums[r][1] += entries[r] * packs[1];
            }
        }
#pragma GCC unroll 6
        for (int r = 0; r < band; ++r) {
            auto* packs = reinterpret_cast<Pack*>(&out[i + r]);
            packs[0] = sums[r][0];
            packs[1] = sums[r][1];
        }
    }
}

PHISD_WIDEST_VECTORS void fold_panel(Index n, const Row* points, Row* even, Row* odd) {
    for (Index j = 0; j < n / 2; ++j) {
        const Row near = points[j];
        const Row far = points[n - 1 - j];
        even[j] = near + far;
        odd[j] = near - far;
    }
    if (n % 2 == 1) {
        even[n / 2] = points[n / 2];
    }
}

PHISD_WIDEST_VECTORS void unfold_panel(Index n, const Row* even, const Row* odd, Row* points) {
    for (Index j = 0; j < n / 2; ++j) {
        const Row sum = even[j] + odd[j];
        const Row difference = even[j] - odd[j];
        points[j] = sum;
        points[n - 1 - j] = difference;
    }
    if (n % 2 == 1) {
        points[n / 2] = even[n / 2];
    }
}

/// The modes of one parity, on the first half of the axis.
struct Half {
    Half(const Axis& axis, Index parity)
        : size((axis.points + 1 - parity) / 2),
          forward((size + band) * size),
          backward(forward.size()) {
        // Every angle is a whole number of steps, so one table of cosines serves all modes.
        const Index quarter_turn = fourier_length(axis);
        const double step = std::numbers::pi / static_cast<double>(2 * quarter_turn);
        Vector cosine(4 * quarter_turn);
        for (Index t = 0; t < std::ssize(cosine); ++t) {
            cosine[t] = std::cos(step * static_cast<double>(t));
        }
        const bool dirichlet = axis.boundary == PHISD_BOUNDARY_DIRICHLET;
        const bool sine = dirichlet || (axis.boundary == PHISD_BOUNDARY_PERIODIC && parity == 1);
        Vector mode(size);
        for (Index m = 0; m < size; ++m) {
            const Index waves = 2 * m + parity + (sine ? 1 : 0);
            Index angle = (dirichlet ? 2 : 1) * waves + (sine ? 3 * quarter_turn : 0);
            for (Index j = 0; j < size; ++j, angle += 2 * waves) {
                angle -= angle < std::ssize(cosine) ? 0 : std::ssize(cosine);
                mode[j] = cosine[angle];
            }
            store(m, mode, 2 * size > axis.points);
            eigenvalues.push_back(axis.eigenvalue(2 * step * static_cast<double>(waves)));
        }
    }

    void store(Index m, const Vector& mode, bool ends_in_middle) {
        const double middle = ends_in_middle ? mode.back() : 0;
        const double scale = 1 / std::sqrt(2 * dot(mode, mode) - middle * middle);
        const auto place = [&](Index i, Index j) {
            return (i / band * size + j) * band + i % band;
        };
        for (Index j = 0; j < size; ++j) {
            forward[place(m, j)] = backward[place(j, m)] = scale * mode[j];
        }
    }

    Index size;
    Vector forward;
    Vector backward;
    Vector eigenvalues;
};

class DenseTransform final : public Transform {
public:
    explicit DenseTransform(const Axis& axis) : n_(axis.points), even_(axis, 0), odd_(axis, 1) {}

    void to_modes(Row* panel) const override {
        Row* folded = panel + n_ + band;
        fold_panel(n_, panel, folded, folded + even_.size);
        multiply(even_.forward, even_.size, folded, panel);
        multiply(odd_.forward, odd_.size, folded + even_.size, panel + even_.size);
    }

    void to_points(Row* panel) const override {
        Row* folded = panel + n_ + band;
        multiply(even_.backward, even_.size, panel, folded);
        multiply(odd_.backward, odd_.size, panel + even_.size, folded + even_.size);
        unfold_panel(n_, folded, folded + even_.size, panel);
    }

    [[nodiscard]] Index room() const override { return 2 * (n_ + band); }

    [[nodiscard]] Vector eigenvalues() const override {
        Vector all = even_.eigenvalues;
        all.insert(all.end(), odd_.eigenvalues.begin(), odd_.eigenvalues.end());
        return all;
    }

private:
    Index n_;
    Half even_;
    Half odd_;
};

}  // namespace

std::unique_ptr<Transform> make_dense_transform(const Axis& axis) {
    return std::make_unique<DenseTransform>(axis);
}

}  // namespace phisd::metrics
