// The way of drawing that suits a problem, and the numbers that the page needs for it.
#pragma once

#include <phisd/core/problem.hpp>

#include <nlohmann/json_fwd.hpp>

namespace phisd::report {

using Json = nlohmann::ordered_json;

/// A state to be drawn, with its unstable modes.
struct Subject {
    In x;
    ConstBlock modes;
};

/// `view` says how to draw, and `pictures` has an entry for each subject. Together they take a
/// few megabytes at most: pictures get coarser, and then show fewer modes, as they get more.
/// A problem that has `failed` is not called.
Json describe_view(Problem& problem, std::span<const Subject> subjects, In path, bool failed);

}  // namespace phisd::report
