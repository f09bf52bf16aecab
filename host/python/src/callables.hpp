// Problems and metrics whose functions are in Python. Each borrows a record from _specs.py.
#pragma once

#include "bridge.hpp"

#include <phisd/atomistic/symmetry.hpp>
#include <phisd/core/constraints.hpp>
#include <phisd/core/metric.hpp>
#include <phisd/core/problem.hpp>

namespace phisd::python {

inline std::vector<atomistic::Vec3> to_points(In flat) {
    std::vector<atomistic::Vec3> points;
    for (std::size_t i = 0; i + 2 < flat.size(); i += 3) {
        points.push_back(atomistic::Vec3::load(&flat[i]));
    }
    return points;
}

inline Atoms to_atoms(nb::handle record) {
    return {to_vector(record.attr("positions")), to_vector<std::uint8_t>(record.attr("fixed")),
            field<std::vector<std::string>>(record, "species"),
            field<std::array<double, 9>>(record, "cell"),
            field<std::array<bool, 3>>(record, "periodic")};
}

/// A SciPy matrix in compressed rows, as a tuple of its three arrays.
struct OwnedMatrix {
    OwnedMatrix() = default;
    explicit OwnedMatrix(nb::handle arrays)
        : row_start(to_vector<Index>(arrays[0])),
          column(to_vector<Index>(arrays[1])),
          value(to_vector(arrays[2])) {}

    [[nodiscard]] SparseView view() const { return {row_start, column, value}; }

    std::vector<Index> row_start;
    std::vector<Index> column;
    Vector value;
};

/// Needs the GIL.
inline std::shared_ptr<const Geometry> geometry_of(nb::handle spec, Bridge& bridge) {
    const Mass mass =
        has(spec, "mass") ? make_mass(OwnedMatrix(spec.attr("mass")).view()) : nullptr;
    if (has(spec, "sphere")) {
        return make_spheres(field<Index>(spec, "size"), field<Index>(spec, "sphere"), 1, mass);
    }
    if (!has(spec, "equations")) {
        return make_weighted_space(mass);
    }
    const auto at = [spec, &bridge](In x) {
        Equations::Linearization found;
        bridge.call([&] {
            const nb::object both = call_python(spec.attr("equations").attr("at"), to_array(x));
            found = {to_vector(both[0]), to_vector(both[1])};
        });
        return found;
    };
    const nb::object equations = spec.attr("equations");
    return make_level_set({at, field<double>(spec, "length"), field<bool>(equations, "projected"),
                           field<double>(equations, "jacobian_error")},
                          to_vector(equations.attr("start")), mass);
}

inline Grid to_grid(nb::handle record) {
    Grid grid{.names = field<std::vector<std::string>>(record, "components")};
    for (const nb::handle axis : record.attr("axes")) {
        const auto lower = static_cast<Boundary>(field<int>(axis, "lower"));
        const auto upper = static_cast<Boundary>(field<int>(axis, "upper"));
        grid.axes.push_back({field<Index>(axis, "points"), field<double>(axis, "spacing"),
                             field<double>(axis, "origin"), lower,
                             upper == lower ? std::nullopt : std::optional(upper)});
    }
    // The metrics fit their multiple of the Laplacian to the Hessian. Those for a field that is not
    // plain take a declared one for a lower bound.
    grid.diffusion = grid.is_plain() ? 1 : 0;
    grid.diffusions.resize(grid.names.size());
    return grid;
}

class CallableProblem : public Problem {
public:
    /// Needs the GIL.
    CallableProblem(nb::handle spec, Bridge& bridge, std::shared_ptr<ThreadPool> threads)
        : Problem(traits_of(spec, bridge), std::move(threads)), spec_(spec), bridge_(bridge) {}

    Atoms atoms(In x) override {
        Atoms found;
        bridge_.call([&] { found = to_atoms(call_python(spec_.attr("atoms"), to_array(x))); });
        return found;
    }

    Index zero_modes(In x, Block modes) override {
        Vector found;
        if (traits().most_zero_modes > 0) {
            bridge_.call(
                [&] { found = to_vector(call_python(spec_.attr("zero_modes"), to_array(x))); });
        }
        found.resize(std::min(found.size(), modes.flat().size()));
        std::ranges::copy(found, modes.data);
        return std::ssize(found) / size();
    }

    double distance(In a, In b) override {
        return traits().has_distance ? number("distance", a, b) : Problem::distance(a, b);
    }

    Index symmetry_generators() override {
        Index count = 0;
        bridge_.call(
            [&] { count = static_cast<Index>(nb::list(spec_.attr("symmetries")).size()); });
        return count;
    }

    void apply_symmetry(Index generator, In x, Out image) override {
        bridge_.call(
            [&] { copy_to(call_python(spec_.attr("symmetries")[generator], to_array(x)), image); });
    }

    void gradient_error(In x, Out error) override {
        bridge_.call(
            [&] { copy_to(call_python(spec_.attr("gradient_error"), to_array(x)), error); });
    }

    std::unique_ptr<Problem> on_grid(std::span<const Index> points) override {
        std::unique_ptr<Problem> made;
        bridge_.call([&] {
            if (has(spec_, "on_grid")) {
                const std::vector<Index> wanted(points.begin(), points.end());
                made = std::make_unique<CallableProblem>(call_python(spec_.attr("on_grid"), wanted),
                                                         bridge_, pool());
            }
        });
        return made;
    }

protected:
    bool compute_gradient(In x, Out g) override {
        bridge_.call([&] { copy_to(call_python(spec_.attr("gradient"), to_array(x)), g); });
        return true;
    }

    double compute_energy(In x) override { return number("energy", x); }

    void compute_products(In x, ConstBlock v, Block out) override {
        bridge_.call([&] {
            copy_to(call_python(spec_.attr("products"), to_array(x), to_array(v.flat())),
                    out.flat());
        });
    }

    SparseView compute_sparse_hessian(In x) override {
        bridge_.call([&] {
            hessian_ = OwnedMatrix(call_python(spec_.attr("sparse_hessian"), to_array(x)));
        });
        return hessian_.view();
    }

private:
    static Traits traits_of(nb::handle spec, Bridge& bridge) {
        const auto grid =
            has(spec, "grid") ? std::optional(to_grid(spec.attr("grid"))) : std::nullopt;
        const Index components = grid ? std::ssize(grid->names) : 0;
        return {.name = field<std::string>(spec, "name"),
                .size = field<Index>(spec, "size"),
                .block_size = has(spec, "atoms") ? 3 : components,
                .length = field<double>(spec, "length"),
                .costly_gradient = field<bool>(spec, "costly_gradient"),
                .has_energy = has(spec, "energy"),
                .has_hessian_product = has(spec, "products"),
                .has_sparse_hessian = has(spec, "sparse_hessian"),
                .has_distance = has(spec, "distance"),
                .has_atoms = has(spec, "atoms"),
                .most_zero_modes = field<Index>(spec, "most_zero_modes"),
                .constraints = field<Index>(spec, "constraints"),
                .grid = grid,
                .geometry = geometry_of(spec, bridge),
                .non_gradient = field<bool>(spec, "non_gradient"),
                .has_gradient_error = has(spec, "gradient_error")};
    }

    template <class... States>
    double number(const char* name, States... states) {
        double value = 0;
        bridge_.call(
            [&] { value = nb::cast<double>(call_python(spec_.attr(name), to_array(states)...)); });
        return value;
    }

    nb::handle spec_;
    Bridge& bridge_;
    OwnedMatrix hessian_;
};

/// A metric that does not depend on the state.
class CallableMetric : public Metric {
public:
    /// Needs the GIL.
    CallableMetric(nb::handle spec, Bridge& bridge)
        : Metric("precond"), spec_(spec), bridge_(bridge), applies_(has(spec, "apply")) {}

    [[nodiscard]] bool has_apply() const override { return applies_; }
    double update_cost() override { return std::numeric_limits<double>::infinity(); }

protected:
    void build(In /*x*/, const UpdateContext& /*context*/) override {}
    void compute_solve(ConstBlock b, Block out) override { map("solve", b, out); }
    void compute_apply(ConstBlock v, Block out) override { map("apply", v, out); }

private:
    void map(const char* name, ConstBlock in, Block out) {
        bridge_.call(
            [&] { copy_to(call_python(spec_.attr(name), to_array(in.flat())), out.flat()); });
    }

    nb::handle spec_;
    Bridge& bridge_;
    bool applies_;
};

}  // namespace phisd::python
