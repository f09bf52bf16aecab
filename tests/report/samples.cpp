// report_samples FOLDER: writes pages of made-up results, which would take long to find by search.
// test_samples.py knows what is in them.
// report_samples FOLDER RESULT: writes one page, with the settings and message of that JSON text.
#include "report/report.hpp"

#include <cmath>
#include <filesystem>
#include <fstream>
#include <functional>
#include <limits>

namespace {

using namespace phisd;

const std::string markup = "</script><!--<script><img src=x onerror=alert(1)>&amp; \"é\"";
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

template <class Run>
std::string record_of(const Run& run) {
    return R"({"status": ")" + std::string(to_string(run.status)) + R"(",
        "message": "</script><!--<script>", "counts": {"gradients": 12345},
        "settings": {"tol": 1e-6, "x0": "</script><b>a.npy", "seed": 18446744073709551615}})";
}

/// A double well along x that fails left of x = -1.2, or atoms on a cubic lattice.
class Sample : public Problem {
public:
    using Problem::Problem;

    /// The first atom is fixed.
    Atoms atoms(In x) override {
        Atoms out{.positions = {0, 0, 0}, .fixed = {1}, .species = {markup + "\xff"}};
        out.positions.insert(out.positions.end(), x.begin(), x.end());
        out.fixed.resize(out.positions.size() / 3, 0);
        out.species.resize(out.fixed.size(), "Cu");
        out.cell = {3, 0, 0, 0, 3, 0, 0, 0, 3};
        out.periodic = {true, true, false};
        return out;
    }

protected:
    bool compute_gradient(In x, Out g) override {
        g[0] = 4 * x[0] * (x[0] * x[0] - 1);
        g[1] = 2 * x[1];
        return true;
    }
    double compute_energy(In x) override {
        if (x[0] < -1.2) {
            throw PluginError("not here");
        }
        return std::pow(x[0] * x[0] - 1, 2) + x[1] * x[1];
    }
};

Vector tabulated(Index size, const std::function<double(Index)>& value) {
    Vector out(size);
    for (Index i = 0; i < size; ++i) {
        out[i] = value(i);
    }
    return out;
}

Traits on_grid(const std::vector<Index>& shape) {
    Traits traits{.size = 1, .has_energy = true, .grid = Grid{}};
    for (const Index points : shape) {
        traits.size *= points;
        traits.grid->axes.push_back({points, 1.0 / shape[0], 0.5 / shape[0]});
    }
    return traits;
}

/// A saddle of that index whose every mode is `mode`.
Result saddle(Vector x, const Vector& mode, Index index = 1) {
    Result result{.status = Status::converged, .x = std::move(x)};
    result.energy = 1;
    result.index = index;
    result.modes.rows = std::ssize(mode);
    for (Index j = 0; j <= index; ++j) {
        result.eigenvalues.push_back(j < index ? -2.6e-5 * (index - j) : 9.6);
        result.eigenvalue_errors.push_back(1e-9);
        result.modes.values.insert(result.modes.values.end(), mode.begin(), mode.end());
    }
    for (Index step = 0; step <= 10; ++step) {
        result.history.push_back({step, std::exp(-0.2 * step * step)});
    }
    return result;
}

/// 1 at one place and 0 elsewhere.
Vector spike(Index size, Index place) {
    return tabulated(size, [=](Index i) { return i == place; });
}

Vector lattice(Index side) {
    return tabulated(3 * (side * side * side - 1), [=](Index i) {
        const std::array strides{Index{1}, side, side * side};
        return (i / 3 + 1) / strides[i % 3] % side;
    });
}

/// Point p is 1 in the first p % 64 columns of a 64 x 64 grid, and 0 in the rest.
Landscape crowd(Index size, Index count, bool with_energy) {
    Landscape out{.status = Status::max_iter, .searches = 9000, .failures = {{markup, 17}}};
    const Index each = count / 6;
    for (Index p = 0; p < count; ++p) {
        const Index index = 5 - p / each;
        const Result found = saddle(tabulated(size, [=](Index i) { return i % 64 < p % 64; }),
                                    spike(size, 1), index);
        const double energy = size * (index + 2 - std::floor(20.0 * (p % each) / each) / 10);
        out.points.push_back({found.x, index, 0, with_energy ? energy : std::optional<double>(),
                              1e-8, found.eigenvalues,
                              Columns(found.modes.view().columns(0, index))});
        const Index below = (p / each + 1) * each + p * 7 % each;
        if (index > 0) {
            out.edges.push_back({p, below, index == 1 ? Edge::Kind::descent : Edge::Kind::upward});
        }
        if (index == 1) {
            const auto barrier = with_energy ? 0.5 * size : std::optional<double>();
            out.transitions.push_back({p, {below, std::nullopt}, {barrier, std::nullopt}});
        }
    }
    return out;
}

}  // namespace

int main(int count, char** arguments) {
    if (count != 2 && count != 3) {
        return 2;
    }
    const auto write = [&](const char* name, const std::string& page) {
        std::ofstream(std::filesystem::path(arguments[1]) / name += ".html") << page;
    };
    if (count == 3) {
        Sample problem({.size = 5});
        write("given", report::search_page(problem, {}, arguments[2]));
        return 0;
    }
    const auto search = [&](const char* name, const Traits& traits, const Result& result,
                            const Vector& path = {}) {
        Sample problem(traits);
        write(name, report::search_page(problem, result, record_of(result), path));
    };
    const auto landscape = [&](const char* name, const Traits& traits, const Landscape& found) {
        Sample problem(traits);
        write(name, report::landscape_page(problem, found, record_of(found)));
    };
    const auto field = [&](const char* name, const std::vector<Index>& shape, Index place) {
        const Traits traits = on_grid(shape);
        search(name, traits, saddle(spike(traits.size, place), spike(traits.size, place), 3));
    };

    field("long_curve", {1'000'000}, 250'001);
    field("large_map", {1500, 1000}, 751 * 1500 + 376);
    field("large_volume", {100, 100, 100}, 75 * 10'000 + 50 * 100 + 25);
    field("thin_volume", {40, 1, 30}, 0);

    const Vector path{-1, 0.8, -0.6, 0.3, -0.1, -0.1, 0, 0};
    search("plane", {.size = 2, .has_energy = true}, saddle({0, 0}, {1, 0}), path);
    search("plane_without_energy", {.size = 2}, saddle({0, 0}, {1, 0}), path);
    Result runaway{.status = Status::diverged, .x = {0.5, 0.5}};
    runaway.history = {{0, 1}, {1, 1e300}, {2, not_a_number}};
    search("runaway", {.name = markup, .size = 2, .has_energy = true}, runaway,
           {0.5, 0.5, 1e150, -1e200, not_a_number, not_a_number});
    search("no_state", {.size = 5}, {.status = Status::plugin_error, .residual = not_a_number});

    Result slow = saddle(tabulated(30, [](Index i) { return std::sin(i); }), spike(30, 2), 29);
    slow.history.clear();
    for (Index step = 0; step < 500'000; ++step) {
        slow.history.push_back({step, step == 123'457 ? 1e8 : std::exp(-3e-5 * step)});
    }
    search("slow", {.size = 30}, slow);

    for (const auto& [name, side] : {std::pair{"few_atoms", 3}, {"many_atoms", 40}}) {
        const Vector x = lattice(side);
        search(name, {.size = std::ssize(x), .has_atoms = true},
               saddle(x, spike(std::ssize(x), std::ssize(x) - 1)));
    }

    landscape("crowd", on_grid({64, 64}), crowd(4096, 900, true));
    landscape("landscape_without_energy", {.size = 8}, crowd(8, 18, false));
    landscape("no_points", {.size = 8}, {.status = Status::stalled, .failures = {{"stalled", 1}}});
}
