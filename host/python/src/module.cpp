// phisd._core. The Python side checks and shapes the arguments: see _core.pyi.
#include "follow.hpp"
#include "front_end.hpp"
#include "path.hpp"

namespace phisd::python {

namespace {

nb::object search(nb::handle spec, nb::handle observer, const Snapshot* from, bool keep) {
    host::SearchOutcome outcome =
        PythonFrontEnd(spec, observer)
            .run(host::search_kind(), {.snapshot = from, .keep_snapshot = keep}, host::run_search);
    nb::object fields = to_object(outcome);
    if (keep) {
        fields["snapshot"] = std::move(outcome.result.snapshot);
    }
    return fields;
}

nb::object verify(nb::handle spec) {
    return to_object(
        PythonFrontEnd(spec, nb::none()).run(host::verify_kind(), {}, host::run_verify));
}

nb::object landscape(nb::handle spec) {
    return to_object(
        PythonFrontEnd(spec, nb::none()).run(host::landscape_kind(), {}, host::run_landscape));
}

atomistic::Lattice lattice_of(const Atoms& atoms) { return {atoms.cell.data(), atoms.periodic}; }

double bond_length(nb::handle record) {
    const Atoms atoms = to_atoms(record);
    const Vector nearest = nearest_distances(to_points(atoms.positions), lattice_of(atoms));
    return nearest.empty() ? 1 : nearest[nearest.size() / 2];
}

nb::object rigid_modes(nb::handle record, double bond, double vacuum) {
    const Atoms atoms = to_atoms(record);
    const std::vector<atomistic::Vec3> points = to_points(atoms.positions);
    const auto cluster = as_cluster(points, lattice_of(atoms), vacuum);
    Vector flat;
    for (const auto& motion : rigid_motions(cluster.value_or(points), atoms.fixed,
                                            cluster ? atomistic::Lattice() : lattice_of(atoms),
                                            atomistic::linear_within * bond)) {
        for (const atomistic::Vec3& v : motion) {
            flat.insert(flat.end(), {v.x, v.y, v.z});
        }
    }
    return to_array(flat);
}

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
    try {
        std::rethrow_exception(thrown);
    } catch (const Error& error) {
        PyErr_Format(error.status == Status::bad_input ? PyExc_ValueError : PyExc_RuntimeError,
                     "%s", error.what());
    }
}

}  // namespace

// NOLINTNEXTLINE(performance-unnecessary-value-param): the macro declares the parameter.
NB_MODULE(_core, module) {
    using nb::arg;
    nb::register_exception_translator(translate);
    nb::set_leak_warnings(false);  // A daemon thread keeps what it holds at exit.
    const nb::class_<Snapshot> snapshot(module, "Snapshot");
    module.attr("version") = PHISD_VERSION;
    module.attr("most_threads") = host::most_threads;
    module.def("search", search, arg("request"), arg("observer").none(), arg("snapshot").none(),
               arg("keep_snapshot"));
    module.def("verify", verify, arg("request"));
    module.def("landscape", landscape, arg("request"));
    module.def("path", find_path, arg("request"), arg("x1").none(), arg("shape"));
    module.def("follow", follow, arg("request"), arg("start"), arg("select").none());
    module.def("bond_length", bond_length);
    module.def("rigid_modes", rigid_modes);
}

}  // namespace phisd::python
