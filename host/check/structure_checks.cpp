#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "check/derivative.hpp"
#include "check/suite.hpp"

namespace phisd::check {

namespace {

/// A translation by less than a spacing is a symmetry of a grid only to this accuracy.
constexpr double lattice_agreement = 1e-3;

bool is_periodic(const Grid::Axis& axis) { return axis.boundary == Boundary::periodic; }

/// The longest wave along each periodic axis: the state that a grid translates best.
Vector smooth_state(const ProblemUnderTest& s, const Grid& grid) {
    const double amplitude = 0.05 * s.length();
    Vector x(grid.box_size(), std::reduce(s.point().begin(), s.point().end()) / s.size());
    Index stride = grid.components();
    for (const Grid::Axis& axis : grid.axes) {
        for (Index i = 0; i < std::ssize(x) && is_periodic(axis); ++i) {
            x[i] += amplitude *
                    std::sin(1 + i % grid.components() +
                             2 * std::numbers::pi * (i / stride % axis.points) / axis.points);
        }
        stride *= axis.points;
    }
    return grid.unknowns_of(std::move(x));
}

/// H z = 0 holds only at critical points, but the slope along a symmetry vanishes everywhere.
Finding check_zero_modes(const ProblemUnderTest& s) {
    if (s.traits().most_zero_modes == 0) {
        return skipped("none is declared");
    }
    const auto& grid = s.traits().grid;
    const bool lattice = grid && std::ranges::any_of(grid->axes, is_periodic);
    const Vector x = lattice ? smooth_state(s, *grid) : s.point();
    const Vector g = s.gradient()(x);
    Columns modes(s.size(), s.traits().most_zero_modes);
    Index count = g.empty() ? 0 : s.problem().zero_modes(x, modes.view());
    if (count == 0) {
        return skipped("none is declared at the point tried");
    }
    if (s.traits().non_gradient) {
        count = s.traits().constraints;
        if (count == 0) {
            return skipped("a system may drift along its symmetries; the index check tests them");
        }
    }
    const Differences differences(s.gradient(), x, s.length(),
                                  s.allowed(random_weights(s.size(), 12)));
    const double relative = lattice ? lattice_agreement : agreement;
    Mismatch worst;
    for (Index j = 0; j < count; ++j) {
        const In mode = modes.col(j);
        if (const double size = norm(mode); size > 0) {
            worst.keep_worse(
                {j, dot(g, mode) / size, 0, relative * norm(g) + norm(differences.noise())});
        }
    }
    return judged(worst, {worst.entry}, "the slope along that mode", "a symmetry");
}

Finding check_distance(const ProblemUnderTest& s) {
    if (!s.traits().has_distance) {
        return skipped("the plain 2-norm is used");
    }
    const double slack = agreement * (norm(s.point()) + s.length());
    if (const double own = s.problem().distance(s.point(), s.point()); own > slack) {
        return failed(fmt::format("a state is {:.3g} from itself", own));
    }
    const double plain = norm(added(s.point(), -1, s.other_point()));
    const double least = s.problem().distance(s.point(), s.other_point());
    const std::string figures =
        fmt::format("{:.6g} between states whose plain distance is {:.6g}", least, plain);
    return least > plain + slack ? failed(figures + ", which must be no less") : passed(figures);
}

/// The gradient at an image is the gradient's image, less any shift.
Finding check_symmetries(const ProblemUnderTest& s) {
    const Index count = s.problem().symmetry_generators();
    const Vector g = count > 0 ? s.gradient()(s.point()) : Vector();
    if (g.empty()) {
        return skipped("none is declared");
    }
    for (Index k = 0; k < count; ++k) {
        const auto image = [&](In x) {
            Vector moved(x.size());
            s.problem().apply_symmetry(k, x, moved);
            return moved;
        };
        const Vector expected = added(image(g), -1, image(Vector(g.size())));
        const Vector found = s.gradient()(image(s.point()));
        if (found.empty() || norm(added(found, -1, expected)) > lattice_agreement * norm(g)) {
            return failed(fmt::format("generator {} does not carry the gradient along", k));
        }
    }
    return passed(
        fmt::format("the gradient follows each of {} generator{}", count, count == 1 ? "" : "s"));
}

/// The loader has judged the form of these answers by the time that they return.
Finding check_descriptions(const ProblemUnderTest& s) {
    if (const auto& grid = s.traits().grid; grid && grid->axes.front().points >= 8) {
        std::vector<Index> halved;
        for (const Grid::Axis& axis : grid->axes) {
            halved.push_back(axis.points >= 8 ? axis.points / 2 : axis.points);
        }
        s.problem().on_grid(halved);
    }
    if (s.traits().has_state_file) {
        s.problem().state_file(s.point());
    }
    if (!s.traits().has_atoms) {
        return s.traits().has_state_file ? passed("the state file is well formed")
                                         : skipped("there are no atoms and no file format");
    }
    const Atoms atoms = s.problem().atoms(s.point());
    Vector moving;
    for (std::size_t i = 0; i < atoms.positions.size(); ++i) {
        if (atoms.fixed[i / 3] == 0) {
            moving.push_back(atoms.positions[i]);
        }
    }
    const Mismatch worst = compare(moving, s.point(), agreement);
    return judged(worst, {worst.entry}, "atoms", "x");
}

}  // namespace

void check_structure(const ProblemUnderTest& tested, Findings& findings) {
    findings.run("zero_modes", [&] { return check_zero_modes(tested); });
    check_field(tested, findings);
    findings.run("distance", [&] { return check_distance(tested); });
    findings.run("symmetry", [&] { return check_symmetries(tested); });
    findings.run("description", [&] { return check_descriptions(tested); });
}

}  // namespace phisd::check
