// On the unit sphere, x'Ax/2 has its k-th eigenvector as the saddle of index k - 1, and the
// Hessian there has the eigenvalues lambda_j - lambda_k. With a mass matrix B the sphere is
// x'Bx = 1, and the eigenpairs are those of the pencil (A, B).
#include <phisd/core/landscape.hpp>

#include "fixtures.hpp"

using namespace phisd;
using namespace phisd::fixtures;

namespace {

/// B is diagonal, and the identity if there are no masses.
class Sphere : public Geometry {
public:
    explicit Sphere(Vector masses) : masses_(std::move(masses)) {}

    void move(Space& space, In x, double t, In v, Out out) const override {
        space.add(1, x, t, v, out);
        space.scale(1 / space.norm(out), out, out);
    }
    [[nodiscard]] Index codimension() const override { return 1; }
    void project(Space& space, In x, Block vectors) const override {
        for (Index j = 0; j < vectors.cols; ++j) {
            space.add(1, vectors.col(j), -space.dot(x, vectors.col(j)), x, vectors.col(j));
        }
    }
    void add_curvature(Space& space, In x, In gradient, ConstBlock v,
                       Block products) const override {
        for (Index j = 0; j < v.cols; ++j) {
            space.add(1, products.col(j), -space.dot(x, gradient), v.col(j), products.col(j));
        }
    }
    [[nodiscard]] bool has_mass() const override { return !masses_.empty(); }
    void apply_mass(Block vectors) const override { weigh(vectors, 1); }
    void solve_mass(Block vectors) const override { weigh(vectors, -1); }

private:
    void weigh(Block vectors, double power) const {
        for (Index i = 0; has_mass() && i < vectors.rows * vectors.cols; ++i) {
            vectors.data[i] *= std::pow(masses_[i % vectors.rows], power);
        }
    }

    Vector masses_;
};

/// A = sqrt(B) Q diag(1, 2, ..., n) Q sqrt(B), where Q is a reflection.
struct Rayleigh {
    Rayleigh(Index size, bool weighted) : n(size), masses(weighted ? n : 0), normal(wobble(n, 1)) {
        for (Index i = 0; i < std::ssize(masses); ++i) {
            masses[i] = 0.01 * (2 + std::cos(i));
        }
    }

    [[nodiscard]] Vector weighed(Vector v, double power) const {
        for (Index i = 0; i < std::ssize(masses); ++i) {
            v[i] *= std::pow(masses[i], power);
        }
        return v;
    }

    [[nodiscard]] Vector reflected(Vector v) const {
        const double factor = 2 * std::inner_product(v.begin(), v.end(), normal.begin(), 0.0) /
                              std::inner_product(normal.begin(), normal.end(), normal.begin(), 0.0);
        for (Index i = 0; i < n; ++i) {
            v[i] -= factor * normal[i];
        }
        return v;
    }

    /// To and from the coefficients of the eigenvectors.
    [[nodiscard]] Vector coefficients(In x) const {
        return reflected(weighed({x.begin(), x.end()}, 0.5));
    }
    [[nodiscard]] Vector state(const Vector& c) const { return weighed(reflected(c), -0.5); }

    [[nodiscard]] Energy problem(bool products, bool costly = false) const {
        const Gradient multiply = [this](In x, Out g) {
            Vector c = coefficients(x);
            for (Index i = 0; i < n; ++i) {
                c[i] *= static_cast<double>(i + 1);
            }
            std::ranges::copy(weighed(reflected(c), 0.5), g.begin());
        };
        const Product product = [multiply](In /*x*/, In v, Out hv) { multiply(v, hv); };
        return {n,
                multiply,
                products ? product : Product(),
                {.costly_gradient = costly, .geometry = std::make_shared<Sphere>(masses)}};
    }

    /// Off the sphere, and no nearer to one of the first eigenvectors than to another.
    [[nodiscard]] Vector start() const {
        Vector c = wobble(n, 0.02);
        std::fill_n(c.begin(), 5, 1);
        return state(c);
    }

    void check_saddle(In x, const Vector& eigenvalues, Index index) const {
        CHECK(std::abs(coefficients(x)[index]) == doctest::Approx(1).epsilon(1e-10));
        REQUIRE(std::ssize(eigenvalues) == std::min(index + 1, n - 1));
        for (Index j = 0; j < std::ssize(eigenvalues); ++j) {
            CHECK(eigenvalues[j] == doctest::Approx(j < index ? j - index : 1).epsilon(1e-4));
        }
    }

    void check_search(Energy energy, Index index, SearchOptions options = {}) const {
        CAPTURE(n);
        CAPTURE(index);
        CAPTURE(masses.size());
        options.index = index;
        Diagonal metric(masses);
        const Result result = search(energy, metric, start(), options, [&](const Progress& at) {
            const Vector c = coefficients(at.x);
            return std::abs(std::inner_product(c.begin(), c.end(), c.begin(), 0.0) - 1) < 1e-12;
        });
        INFO(result.message);
        REQUIRE(result.status == Status::converged);
        CHECK(result.index == index);
        CHECK(result.zero_modes == 0);
        check_saddle(result.x, result.eigenvalues, index);
    }

    Index n;
    Vector masses;
    Vector normal;
};

}  // namespace

TEST_CASE("every method finds the eigenvectors on the sphere, and never leaves it") {
    for (const bool weighted : {false, true}) {
        for (const Index n : {8, 150}) {  // Decomposed whole, and iterated.
            const Rayleigh a(n, weighted);
            const double step = 0.5 / static_cast<double>(n);
            for (const Index index : {0, 1, 2, 4}) {
                a.check_search(a.problem(true), index);
                a.check_search(a.problem(false), index);
                a.check_search(a.problem(false, true), index);
            }
            a.check_search(a.problem(true), 1,
                           {.method = Method::classic, .eta = step, .tau = step, .sweeps = 2});
        }
    }
}

TEST_CASE("the sphere has one direction fewer than its state has unknowns") {
    const Rayleigh a(6, false);
    a.check_search(a.problem(true), 5);
    Energy energy = a.problem(true);
    CHECK_THROWS_AS(solve(energy, a.start(), {.index = 6}), BadInput);
}

TEST_CASE("the check alone sees the sphere's curvature, where A itself is positive definite") {
    const Rayleigh a(150, true);
    Energy energy = a.problem(true);
    Diagonal metric(a.masses);
    Vector fourth(a.n);
    fourth[3] = 1;
    CHECK(verify(energy, metric, a.state(fourth), {3}).status == Status::converged);
    CHECK(verify(energy, metric, a.state(fourth), {0}).status == Status::wrong_index);
}

TEST_CASE("the landscape on the sphere is the eigenvectors, with both signs") {
    for (const bool weighted : {false, true}) {
        const Rayleigh a(6, weighted);
        const auto queue = make_thread_queue(
            [&] {
                return Pair{std::unique_ptr<Problem>(new Energy(a.problem(true))),
                            std::make_unique<Diagonal>(a.masses)};
            },
            1);
        const Landscape found = explore_landscape(*queue, a.start(), {.search = {.index = 2}});
        REQUIRE(found.points.size() == 6);
        for (Index i = 0; i < 6; ++i) {
            CHECK(found.points[i].index == 2 - i / 2);
            a.check_saddle(found.points[i].x, found.points[i].eigenvalues, 2 - i / 2);
        }
        REQUIRE(found.transitions.size() == 2);
        for (const Transition& transition : found.transitions) {
            CHECK(transition.minima[0].value_or(0) + transition.minima[1].value_or(0) == 4 + 5);
        }
    }
}
