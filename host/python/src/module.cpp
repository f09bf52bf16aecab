// phisd._core. The Python side checks and shapes the arguments: see _core.pyi.
#include "folders.hpp"
#include "follow.hpp"
#include "front_end.hpp"
#include "path.hpp"
#include "plugins.hpp"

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

nb::object starts(nb::handle spec) {
    const auto command = [](host::Run& run) {
        host::StartsOutcome outcome = host::run_starts(run);
        for (Survey::End& end : outcome.survey.ends) {
            host::fill_box(run.problem().traits(), end.point.x);
            host::fill_box(run.problem().traits(), end.point.modes);
        }
        return outcome;
    };
    return to_object(PythonFrontEnd(spec, nb::none()).run(host::starts_kind(), {}, command));
}

/// The names of each command's options.
std::map<std::string, std::vector<std::string>> options() {
    std::map<std::string, std::vector<std::string>> all;
    for (const host::RunKind& kind :
         {host::search_kind(), host::verify_kind(), host::starts_kind(), host::landscape_kind(),
          host::path_kind(), host::follow_kind()}) {
        for (const host::Option& option : kind.options) {
            all[kind.command].push_back(option.name);
        }
    }
    return all;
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
    } catch (const std::filesystem::filesystem_error& error) {
        errno = error.code().value();
        PyErr_SetFromErrnoWithFilename(PyExc_OSError, error.path1().c_str());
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
    module.def("starts", starts, arg("request"));
    module.def("options", options);
    module.def("plugins", list_plugins, arg("request"));
    module.def("describe", describe_plugin, arg("request"), arg("plugin"));
    module.def("check", check_plugin, arg("request"), arg("plugin"));
    module.def("config_settings", config_settings, arg("file"));
    module.def("checkpoint_settings", checkpoint_settings, arg("folder"));
    module.def("save", save_files, arg("folder"), arg("files"), arg("force"));
    module.def("bond_length", bond_length);
    module.def("rigid_modes", rigid_modes);
}

}  // namespace phisd::python
