// Problems and metrics whose functions are in Python. Each borrows a record from _specs.py.
#pragma once

#include "bridge.hpp"

#include <phisd/atomistic/symmetry.hpp>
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

/// Curved constraints. The problem's gradient is projected at any state, so that its differences
/// hold their curvature.
class CallableGeometry : public Geometry {
public:
    /// Needs the GIL.
    CallableGeometry(nb::handle spec, Bridge& bridge)
        : spec_(spec), bridge_(bridge), codimension_(field<Index>(spec, "codimension")) {}

    [[nodiscard]] Index codimension() const override { return codimension_; }

    void move(Space& space, In x, double t, In v, Out out) const override {
        space.add(1, x, t, v, out);
        bridge_.call([&] { copy_to(call_python(spec_.attr("retract"), to_array(out)), out); });
    }

    void project(Space& space, In x, Block vectors) const override {
        if (!std::ranges::equal(x, point_)) {
            bridge_.call(
                [&] { normals_ = to_vector(call_python(spec_.attr("normals"), to_array(x))); });
            point_.assign(x.begin(), x.end());
        }
        for (std::size_t first = 0; first < normals_.size(); first += x.size()) {
            const In normal = In(normals_).subspan(first, x.size());
            for (Index j = 0; j < vectors.cols; ++j) {
                const Out v = vectors.col(j);
                space.add(1, v, -space.dot(normal, v), normal, v);
            }
        }
    }

private:
    nb::handle spec_;
    Bridge& bridge_;
    Index codimension_;
    // Each problem has a geometry of its own, so no other thread sees these.
    mutable Vector point_;
    mutable Vector normals_;
};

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
            const nb::object matrix = call_python(spec_.attr("sparse_hessian"), to_array(x));
            row_start_ = to_vector<Index>(matrix[0]);
            column_ = to_vector<Index>(matrix[1]);
            value_ = to_vector(matrix[2]);
        });
        return {row_start_, column_, value_};
    }

private:
    static Traits traits_of(nb::handle spec, Bridge& bridge) {
        return {.name = field<std::string>(spec, "name"),
                .size = field<Index>(spec, "size"),
                .block_size = has(spec, "atoms") ? 3 : 0,
                .length = field<double>(spec, "length"),
                .costly_gradient = field<bool>(spec, "costly_gradient"),
                .has_energy = has(spec, "energy"),
                .has_hessian_product = has(spec, "products"),
                .has_sparse_hessian = has(spec, "sparse_hessian"),
                .has_distance = has(spec, "distance"),
                .has_atoms = has(spec, "atoms"),
                .most_zero_modes = field<Index>(spec, "most_zero_modes"),
                .constraints = field<Index>(spec, "constraints"),
                .geometry = field<Index>(spec, "codimension") > 0
                                ? std::make_shared<CallableGeometry>(spec, bridge)
                                : nullptr};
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
    std::vector<Index> row_start_;
    std::vector<Index> column_;
    Vector value_;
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
