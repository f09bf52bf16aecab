// The command `path`.
#pragma once

#include "front_end.hpp"

#include "app/path.hpp"

namespace phisd::python {

inline nb::object find_path(nb::handle spec, nb::handle x1, nb::handle shape) {
    host::PathInput input;
    if (has(spec, "x0")) {
        input.first = {field<host::Shape>(spec, "shape"), to_vector(spec.attr("x0"))};
    }
    if (!x1.is_none()) {
        input.second = {nb::cast<host::Shape>(shape), to_vector(x1)};
    }
    const host::PathOutcome outcome =
        PythonFrontEnd(spec, nb::none()).run(host::path_kind(), {}, [&](host::Run& run) {
            return host::run_path(run, input);
        });
    nb::object fields = to_object(outcome.json);
    const nb::object points = fields["points"];
    for (std::size_t id = 0; const CriticalPoint& point : outcome.path.points) {
        add_arrays(nb::object(points[id++]), point);
    }
    fields["images"] = to_array(outcome.path.images.values);
    return fields;
}

}  // namespace phisd::python
