// The surface of Müller and Brown (1979), plus bump * sin(xy) under a wide Gaussian.
#include <phisd/plugin.hpp>
#include <phisd/problems/tridiagonal.hpp>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;

/// A value with its first and second derivatives.
struct Jet {
    double f = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;

    Jet operator+(const Jet& o) const {
        return {f + o.f, x + o.x, y + o.y, xx + o.xx, xy + o.xy, yy + o.yy};
    }
    Jet operator*(const Jet& o) const {
        return {f * o.f,
                x * o.f + f * o.x,
                y * o.f + f * o.y,
                xx * o.f + 2 * x * o.x + f * o.xx,
                xy * o.f + x * o.y + y * o.x + f * o.xy,
                yy * o.f + 2 * y * o.y + f * o.yy};
    }
};

/// height * exp(a dx^2 + b dx dy + c dy^2), where (dx, dy) is the way from (x, y).
struct Gaussian {
    double height, a, b, c, x, y;

    [[nodiscard]] Jet at(In point) const {
        const double dx = point[0] - x;
        const double dy = point[1] - y;
        const double f = height * std::exp(a * dx * dx + b * dx * dy + c * dy * dy);
        const double p = 2 * a * dx + b * dy;
        const double q = b * dx + 2 * c * dy;
        return {f, f * p, f * q, f * (2 * a + p * p), f * (b + p * q), f * (2 * c + q * q)};
    }
};

constexpr std::array<Gaussian, 4> classical{{{-200, -1, 0, -10, 1, 0},
                                             {-100, -1, 0, -10, 0, 0.5},
                                             {-170, -6.5, 11, -6.5, -0.5, 1.5},
                                             {15, 0.7, 0.6, 0.7, -1, 1}}};

Jet sine_of_product(double x, double y) {
    const double s = std::sin(x * y);
    const double c = std::cos(x * y);
    return {s, c * y, c * x, -s * y * y, c - s * x * y, -s * x * x};
}

struct MullerBrown : TridiagonalHessian {
    explicit MullerBrown(const Host& host)
        : envelope{host.real("bump"), -0.1, 0, -0.1, -0.5582, 1.4417} {}

    [[nodiscard]] Jet surface(In point) const {
        Jet sum = envelope.at(point) * sine_of_product(point[0], point[1]);
        for (const Gaussian& term : classical) {
            sum = sum + term.at(point);
        }
        return sum;
    }

    Index size() { return 2; }
    double energy(In point) { return surface(point).f; }

    void gradient(In point, Out g) {
        const Jet here = surface(point);
        g[0] = here.x;
        g[1] = here.y;
    }

    void bands(In point, Tridiagonal& hessian) const override {
        const Jet here = surface(point);
        hessian.diagonal[0] = here.xx;
        hessian.diagonal[1] = here.yy;
        hessian.beside[0] = here.xy;
    }

    void start(std::uint64_t /*seed*/, Out point) {
        point[0] = -0.62;
        point[1] = 1.31;
    }

    Gaussian envelope;
};

}  // namespace

PHISD_EXPORT_PROBLEM(MullerBrown, .name = "muller_brown",
                     .summary = "The Muller-Brown surface with a bump added.",
                     .parameters = {
                         real("bump", "500", "The bump's height; 0 gives the classical surface.")})
