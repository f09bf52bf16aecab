#include <phisd/loader/plugin.hpp>
#include <phisd/loader/search_path.hpp>

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace phisd {
namespace {

using enum Boundary;

constexpr double diffusion = 0.3;

/// u'Au/2 on a box, with A written out point by point.
class Box : public Problem {
public:
    explicit Box(const std::vector<Grid::Axis>& axes, Index threads = 1)
        : Problem(describe(axes), std::make_shared<ThreadPool>(threads)) {}

private:
    static Traits describe(const std::vector<Grid::Axis>& axes) {
        Traits traits{.size = 1, .grid = Grid{axes, diffusion}};
        for (const Grid::Axis& axis : axes) {
            traits.size *= axis.points;
        }
        return traits;
    }

    bool compute_gradient(In u, Out g) override {
        std::ranges::fill(g, 0.0);
        Index stride = 1;
        for (const Grid::Axis& axis : traits().grid->axes) {
            for (Index i = 0; i < size(); ++i) {
                const Index j = i / stride % axis.points;
                for (const Index next : {j - 1, j + 1}) {
                    const Index wrapped = (next + axis.points) % axis.points;
                    double neighbour = u[i + (wrapped - j) * stride];
                    if (wrapped != next && axis.boundary != periodic) {
                        neighbour = axis.boundary == neumann ? u[i] : 0;
                    }
                    g[i] += diffusion * (u[i] - neighbour) / (axis.spacing * axis.spacing);
                }
            }
            stride *= axis.points;
        }
        return true;
    }
};

std::unique_ptr<Metric> make_fft(Problem& box, const std::string& alpha) {
    static const loader::Plugin plugin(loader::find_plugin("fft", loader::search_path()));
    auto metric = plugin.make_metric(box, {{"alpha", alpha}});
    metric->update(Vector(box.size()), {});
    return metric;
}

Vector random_state(Index n) {
    Vector u(n);
    std::ranges::generate(u, [bits = std::mt19937(n)]() mutable { return bits() * 0x1p-32 - 0.3; });
    return u;
}

double largest_difference(In a, In b) {
    double largest = 0;
    for (std::size_t i = 0; i < a.size(); ++i) {
        largest = std::max(largest, std::abs(a[i] - b[i]));
    }
    return largest;
}

void check_box(const std::vector<Grid::Axis>& axes, double alpha = 0.25) {
    Box box(axes);
    const auto metric = make_fft(box, std::to_string(alpha));
    const Vector u = random_state(box.size());
    Vector mu(u.size());
    Vector found(u.size());
    REQUIRE(box.gradient(u, mu) == Evaluation::ok);
    std::ranges::transform(mu, u, mu.begin(),
                           [=](double au, double entry) { return au + alpha * entry; });
    metric->apply(u, found);
    CHECK(largest_difference(found, mu) < 1e-13);
    metric->solve(mu, found);
    CHECK(largest_difference(found, u) < 1e-10);
}

TEST_CASE("fft inverts A + alpha I on every short axis") {
    for (const Boundary first : {dirichlet, neumann, periodic}) {
        for (Index n = 1; n < 36; ++n) {
            CAPTURE(n);
            check_box({{n, 0.5, 0, first}});
            for (const Boundary second : {dirichlet, neumann, periodic}) {
                check_box({{n, 0.5, 0, first}, {36 - n, 0.7, 0, second}});
                check_box({{n % 19 + 1, 0.5, 0, first},
                           {n % 5 + 1, 0.7, 0, second},
                           {n % 4 + 1, 1, 0, first}});
            }
        }
    }
}

TEST_CASE("fft inverts A + alpha I on long axes: smooth, prime, even and odd") {
    for (const Boundary boundary : {dirichlet, neumann, periodic}) {
        for (const Index n : {255, 256, 257, 374, 375, 640, 641, 769, 1020, 1021, 1024, 1025}) {
            CAPTURE(n);
            check_box({{n, 0.5, 0, boundary}, {19, 0.7, 0, neumann}});
            check_box({{17, 0.7, 0, periodic}, {n, 0.5, 0, boundary}, {2, 1, 0, dirichlet}});
        }
    }
}

TEST_CASE("fft with alpha = 0 needs a Dirichlet axis") {
    check_box({{9, 1, 0, dirichlet}, {8, 1, 0, neumann}}, 0);
    check_box({{9, 1, 0, periodic}, {8, 1, 0, dirichlet}}, 0);
    Box box({{9, 1, 0, periodic}, {8, 1, 0, neumann}});
    CHECK_THROWS_AS(make_fft(box, "0"), BadInput);
}

TEST_CASE("fft gives the same bits on any number of threads") {
    const auto solve = [](Index threads) {
        Box box({{300, 1, 0, neumann}, {33, 1, 0, dirichlet}, {20, 1, 0, periodic}}, threads);
        const Vector b = random_state(box.size());
        Vector y(b.size());
        make_fft(box, "1")->solve(b, y);
        return y;
    };
    CHECK(solve(1) == solve(3));
}

}  // namespace
}  // namespace phisd
