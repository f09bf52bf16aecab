// A branch, of a plugin or of functions that take a parameter.
#pragma once

#include "front_end.hpp"

#include "app/follow.hpp"

namespace phisd::python {

/// `select` is None for a plugin. Otherwise it is called with the value that the functions are to
/// use, whenever that changes.
inline nb::object follow(nb::handle spec, double start, nb::handle select) {
    PythonFrontEnd front_end(spec, nb::none());
    host::Request request;
    double selected = start;
    if (!select.is_none()) {
        request.parameter = {
            start, [&](double value) {
                if (std::exchange(selected, value) != value) {
                    front_end.bridge().call([&] { call_python(nb::borrow(select), value); });
                }
            }};
    }
    const host::FollowOutcome outcome =
        front_end.run(host::follow_kind(), std::move(request), host::run_follow);
    nb::object fields = to_object(outcome.json);
    for (std::size_t id = 0; const BranchPoint& point : outcome.diagram.points) {
        const nb::object entry = fields["points"][id++];
        entry["x"] = to_array(point.x);
        entry["eigenvalues"] = to_array(nb::cast<Vector>(entry["eigenvalues"]));
        if (!point.multipliers.empty()) {
            entry["multipliers"] = to_array(point.multipliers);
        }
    }
    for (std::size_t id = 0; const BranchEvent& event : outcome.diagram.events) {
        fields["events"][id++]["x"] = to_array(event.x);
    }
    return fields;
}

}  // namespace phisd::python
