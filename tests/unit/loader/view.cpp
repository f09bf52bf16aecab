// What a metric sees of a problem that is no plugin.
#include <phisd/loader/plugin.hpp>

#include <doctest/doctest.h>

using namespace phisd;
using namespace phisd::loader;

namespace {

struct ForeignError {};

/// x'Ax / 2 with A = [2 -1 0; -1 2 3; 0 3 -5], by its gradient alone.
struct GradientOnly : Problem {
    explicit GradientOnly(Traits traits = {.size = 3}) : Problem(std::move(traits)) {}

    bool compute_gradient(In x, Out g) override {
        if (throws) {
            throw ForeignError();
        }
        g[0] = 2 * x[0] - x[1];
        g[1] = -x[0] + 2 * x[1] + 3 * x[2];
        g[2] = 3 * x[1] - 5 * x[2];
        return true;
    }

    bool throws = false;
};

/// Its Hessian is diag(x), in arrays that each call overwrites.
struct ReusedMatrix : GradientOnly {
    ReusedMatrix() : GradientOnly({.size = 3, .has_sparse_hessian = true}) {}

    SparseView compute_sparse_hessian(In x) override {
        values.assign(x.begin(), x.end());
        return {counting, std::span(counting).first(3), values};
    }

    std::vector<Index> counting{0, 1, 2, 3};
    Vector values;
};

std::unique_ptr<Metric> asking(Problem& problem, const char* question) {
    return Plugin(TEST_PLUGINS "/throwing_metric.so").make_metric(problem, {{"ask", question}});
}

Vector seen_by_metric(Problem& problem, const char* question, const UpdateContext& context = {}) {
    const auto metric = asking(problem, question);
    metric->update(Vector{0.1, 0.2, 0.3}, context);
    return metric->save();
}

void check_close(const Vector& values, const Vector& expected) {
    REQUIRE(values.size() == expected.size());
    for (std::size_t i = 0; i < values.size(); ++i) {
        CHECK(values[i] == doctest::Approx(expected[i]).epsilon(1e-9));
    }
}

}  // namespace

// A matrix comes back dense, followed by the number of entries that were stored.
TEST_CASE("a missing Hessian is probed, and its zeros are dropped") {
    GradientOnly problem;
    check_close(seen_by_metric(problem, "hessian"), {2, -1, 0, -1, 2, 3, 0, 3, -5, 7});
}

TEST_CASE("a missing stiffness operator is the Hessian's graph Laplacian") {
    GradientOnly problem;
    check_close(seen_by_metric(problem, "stiffness"), {1, -1, 0, -1, 4, -3, 0, -3, 3, 7});
}

TEST_CASE("a Hessian stays valid while a stand-in asks the problem for another") {
    ReusedMatrix problem;
    check_close(seen_by_metric(problem, "hessian"), {0.1, 0, 0, 0, 0.2, 0, 0, 0, 0.3, 3});
}

TEST_CASE("the analysis has eigenvalues, the search's index and the driver's estimates") {
    ReusedMatrix problem;
    const UpdateContext context{.index = 2, .estimates = UpdateContext::Estimates{-1, 7}};
    check_close(seen_by_metric(problem, "analysis", context), {0.1, 0.2, 2, 7, 1});
}

TEST_CASE("a structure is shown if the problem has it, and else named") {
    GradientOnly on_grid({.size = 3, .grid = Grid{{{.points = 3}}, 0.25}});
    check_close(seen_by_metric(on_grid, "grid"), {0.25});
    GradientOnly plain;
    CHECK_THROWS_WITH_AS(
        seen_by_metric(plain, "grid"),
        "metric throwing_metric: it needs the extension phisd.grid, which this problem lacks",
        BadInput);
}

TEST_CASE("the problem's exception arrives unchanged, and the metric can go on") {
    GradientOnly problem;
    const auto metric = asking(problem, "stiffness");
    const Vector x(3);
    problem.throws = true;
    CHECK_THROWS_AS(metric->update(x, {}), ForeignError);
    problem.throws = false;
    metric->update(x, {});
    CHECK(metric->save().back() == 7);
}

TEST_CASE("a metric that cannot be distributed is refused") {
    GradientOnly spread({.size = 3, .partition = {.ranks = 2, .total = 6}});
    CHECK_THROWS_AS(asking(spread, "nothing"), BadInput);
}

TEST_CASE("a problem plugin's extensions become its traits") {
    const auto problem = Plugin(TEST_PLUGINS "/faulty_problem.so")
                             .make_problem({{"without", "phisd.energy"}, {"n", "9"}});
    CHECK(problem->size() == 9);
    CHECK(!problem->traits().has_energy);
    CHECK(problem->traits().has_sparse_hessian);
    CHECK(problem->traits().grid.value_or(Grid{}).axes.at(0).boundary == Boundary::neumann);
    CHECK(problem->sparse_hessian(Vector(9)).value.size() == 25);
}
