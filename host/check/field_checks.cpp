// What a problem declares of its grid and its geometry.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "check/suite.hpp"

namespace phisd::check {

namespace {

/// The negative Laplacian that the grid declares, times its diffusions.
Vector grid_operator(const Grid& grid, In unknowns) {
    const Vector v = grid.fill_box(unknowns, 0);
    Vector out(v.size());
    Index stride = grid.components();
    for (const Grid::Axis& axis : grid.axes) {
        for (Index i = 0; i < std::ssize(v); ++i) {
            const double diffusion =
                grid.diffusions.empty() ? grid.diffusion : grid.diffusions[i % grid.components()];
            const double weight = diffusion / (axis.spacing * axis.spacing);
            const Index place = i / stride % axis.points;
            for (const Index next : {place - 1, place + 1}) {
                const Index wrapped = (next + axis.points) % axis.points;
                if (next == wrapped || axis.boundary == Boundary::periodic) {
                    out[i] += weight * (v[i] - v[i + (wrapped - place) * stride]);
                } else if ((next < 0 ? axis.boundary : axis.upper()) == Boundary::dirichlet) {
                    out[i] += weight * v[i];
                }
            }
        }
        stride *= axis.points;
    }
    return grid.unknowns_of(std::move(out));
}

Finding check_stiffness(const ProblemUnderTest& s) {
    if (!s.traits().has_stiffness) {
        return skipped("there is no stiffness operator");
    }
    const Vector weights = random_weights(s.size(), 13);
    const Vector elsewhere = product_with(s.problem().stiffness(s.other_point()))(weights);
    const Map stiffness = product_with(s.problem().stiffness(s.point()));
    if (const Mismatch change = compare(stiffness(weights), elsewhere, repetition);
        change.fails()) {
        return judged(change, {change.entry}, "stiffness at one x", "that at another");
    }
    if (const auto& grid = s.traits().grid; grid && !grid->has_symbol) {
        const Located found = locate(weights, [&](In v) {
            return compare(stiffness(v), grid_operator(*grid, v), agreement);
        });
        return judged_in_matrix(found, "stiffness", "the declared grid");
    }
    return check_positive("stiffness", s.size(), stiffness, false);
}

/// The box's shortest or longest wave that is not uniform, in one component; and its wave number.
std::pair<Vector, double> wave_of(const Grid& grid, Index component, bool shortest) {
    Vector wave(grid.box_size());
    for (Index i = component; i < std::ssize(wave); i += grid.components()) {
        wave[i] = 1;
    }
    double square = 0;
    Index stride = grid.components();
    for (const Grid::Axis& axis : grid.axes) {
        const bool sine = axis.boundary == Boundary::dirichlet;
        const bool cyclic = axis.boundary == Boundary::periodic;
        const Index most = sine ? axis.points : cyclic ? axis.points / 2 : axis.points - 1;
        const double angle = (cyclic ? 2 : 1) * std::numbers::pi *
                             static_cast<double>(shortest ? most : std::min<Index>(most, 1)) /
                             static_cast<double>(axis.points + (sine ? 1 : 0));
        for (Index i = 0; i < std::ssize(wave); ++i) {
            const auto place = static_cast<double>(i / stride % axis.points);
            wave[i] *= sine ? std::sin(angle * (place + 1))
                            : std::cos(angle * (place + (cyclic ? 0 : 0.5)));
        }
        square += std::pow(angle / axis.spacing, 2);
        stride *= axis.points;
    }
    return {std::move(wave), std::sqrt(square)};
}

/// The rest of the Hessian is unknown, but changes little from wave to wave beside its own size.
Finding check_symbol(const ProblemUnderTest& s) {
    const auto& grid = s.traits().grid;
    if (!grid || !grid->has_symbol) {
        return skipped("none is declared");
    }
    const Map product = singly(s.products(s.point()));
    Mismatch worst;
    for (Index c = 0; c < grid->components(); ++c) {
        std::array<double, 2> declared{};
        std::array<double, 2> found{};
        for (const int shortest : {0, 1}) {
            const auto [box, k] = wave_of(*grid, c, shortest == 1);
            const Vector v = grid->unknowns_of(box);
            s.problem().symbol(c, {&k, 1}, {&declared[shortest], 1});
            declared[shortest] += dot(v, grid_operator(*grid, v)) / dot(v, v);
            found[shortest] = dot(v, product(v)) / dot(v, v);
        }
        // A density's couplings may add to the short wave without bound, but not take from it.
        const double rise = std::max(found[1] - found[0], 0.0);
        const double claimed = std::max(declared[1] - declared[0], 0.0);
        worst.keep_worse(
            {c, claimed, std::min(rise, claimed),
             claimed / 2 + 2 * std::abs(found[0] - declared[0]) + agreement * std::abs(found[1])});
    }
    return judged(worst, {worst.entry}, "the symbol's rise from the longest wave to the shortest",
                  "the Hessian's");
}

/// Diffusion damps the shortest waves, so a system that makes them grow has its sign wrong.
Finding check_sign(const ProblemUnderTest& s) {
    const auto& grid = s.traits().grid;
    const Vector v = s.allowed(random_weights(s.size(), 16));
    const Vector stiff = s.traits().has_stiffness
                             ? product_with(s.problem().stiffness(s.point()))(v)
                         : grid ? grid_operator(*grid, v)
                                : Vector(v.size());
    const double declared = dot(v, stiff);
    if (!(declared > 0)) {
        return skipped("there is no diffusion to tell the sign of g by");
    }
    // A reaction on a coarse grid may outweigh the diffusion, but will not mirror it.
    const Vector image = singly(s.products(s.point()))(v);
    constexpr double mirror_share = 0.25;
    return norm(added(image, 1, stiff)) < mirror_share * norm(stiff)
               ? failed(
                     "the declared diffusion runs backwards: for dx/dt = F, gradient must give -F")
               : passed("the declared diffusion does not run backwards");
}

/// The loader has refused a mass matrix that is not symmetric and positive definite.
Finding check_geometry(const ProblemUnderTest& s) {
    const Geometry* geometry = s.traits().geometry.get();
    if (geometry == nullptr) {
        return skipped("there are no spheres and no mass matrix");
    }
    if (geometry->codimension() == 0 || !s.traits().has_start) {
        return passed("the declarations are well formed");
    }
    Vector start(s.size());
    s.problem().start(0, start);
    Space space = s.problem().space();
    try {
        geometry->move(space, start, 0, start, start);
    } catch (const BadInput& error) {
        return failed(error.what());
    }
    return s.gradient()(start).empty()
               ? failed("there is no gradient at the start, once that is on its spheres")
               : passed("the start can be put on its spheres");
}

}  // namespace

void check_field(const ProblemUnderTest& tested, Findings& findings) {
    findings.run("stiffness", [&] { return check_stiffness(tested); });
    if (tested.traits().non_gradient) {
        findings.run("sign", [&] { return check_sign(tested); });
    }
    findings.run("symbol", [&] { return check_symbol(tested); });
    findings.run("geometry", [&] { return check_geometry(tested); });
}

}  // namespace phisd::check
