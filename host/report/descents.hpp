// The descents that a landscape's page draws: as many as a short time allows.
#pragma once

#include <phisd/core/descents.hpp>

#include <nlohmann/json_fwd.hpp>

namespace phisd::report {

struct Descents {
    struct Saddle {
        Index id = 0;
        std::array<Descent, 2> sides;  ///< With every image for one or two unknowns; else none.
        std::vector<Descent> ascents;
    };
    std::vector<Saddle> saddles;
    /// Why the other transitions have none, as a clause that follows "because".
    std::string shortfall;
};

/// The lowest saddles come first, and one of each class before its images. A problem that has
/// failed or was interrupted is not called, and an error that it raises now only ends the tracing.
Descents trace_for_page(Pair& pair, const Landscape& landscape,
                        const std::function<bool()>& cancelled);

/// With one or two unknowns, the states of the descents that reach a point, one after another.
Vector states_on(const Descents& descents);

/// Thinned and packed, to a few megabytes at most.
nlohmann::ordered_json descents_json(const Descents& descents);

}  // namespace phisd::report
