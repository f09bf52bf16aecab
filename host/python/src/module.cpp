// phisd._core. The Python side checks and shapes the arguments: see _core.pyi.
#include "request.hpp"
#include "results.hpp"

#include <phisd/core/search.hpp>

namespace phisd::python {

namespace {

nb::dict run_search(nb::handle spec, nb::handle observer, const Snapshot* from, bool keep) {
    Request request(spec);
    request.options.keep_snapshot = keep;
    const auto threads = field<Index>(spec, "threads");
    const Observer observe = [&](const Progress& progress) {
        bool goes_on = request.excursion.poll();
        if (goes_on && !observer.is_none()) {
            request.excursion.call([&] {
                nb::dict step = to_dict(progress.record);
                step["x"] = to_array(progress.x);
                step["gradient"] = to_array(progress.gradient);
                step["shape"] = shape_of(request.traits);
                goes_on = nb::cast<bool>(call_python(nb::borrow(observer), step));
            });
        }
        return goes_on;
    };
    Result result = request.excursion.run([&] {
        const auto [problem, metric] = request.pair(threads);
        request.traits = problem->traits();
        return from != nullptr
                   ? resume(*problem, *metric, *from, request.options, observe)
                   : search(*problem, *metric, request.start(*problem), request.options, observe);
    });
    nb::dict fields = to_dict(result, request.traits);
    if (keep) {
        fields["snapshot"] = std::move(result.snapshot);
    }
    return fields;
}

nb::dict run_landscape(nb::handle spec, Index max_points, Index max_searches,
                       std::optional<double> max_energy) {
    Request request(spec);
    const auto threads = field<Index>(spec, "threads");
    const LandscapeOptions options{.search = request.options,
                                   .max_points = max_points,
                                   .max_searches = max_searches,
                                   .max_energy = max_energy,
                                   .cancelled = [&] { return !request.excursion.poll(); }};
    const Landscape landscape = request.excursion.run([&] {
        const auto queue = make_thread_queue([&] { return request.pair(1); }, threads);
        Problem& problem = *queue->local().problem;
        request.traits = problem.traits();
        return explore_landscape(*queue, request.start(problem), options,
                                 [&](const auto&) { return request.excursion.poll(); });
    });
    return to_dict(landscape, request.traits);
}

geometry::Lattice lattice_of(const Atoms& atoms) { return {atoms.cell.data(), atoms.periodic}; }

double bond_length(nb::handle record) {
    const Atoms atoms = to_atoms(record);
    const Vector nearest = nearest_distances(to_points(atoms.positions), lattice_of(atoms));
    return nearest.empty() ? 1 : nearest[nearest.size() / 2];
}

nb::object rigid_modes(nb::handle record, double bond) {
    const Atoms atoms = to_atoms(record);
    Vector flat;
    for (const auto& motion : rigid_motions(to_points(atoms.positions), atoms.fixed,
                                            lattice_of(atoms), geometry::linear_within * bond)) {
        for (const geometry::Vec3& v : motion) {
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
    module.def("search", run_search, arg("request"), arg("observer").none(), arg("snapshot").none(),
               arg("keep_snapshot"));
    module.def("landscape", run_landscape, arg("request"), arg("max_points"), arg("max_searches"),
               arg("max_energy").none());
    module.def("bond_length", bond_length);
    module.def("rigid_modes", rigid_modes);
}

}  // namespace phisd::python
