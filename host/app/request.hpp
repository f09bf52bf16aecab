// What a front end asks for.
#pragma once

#include <phisd/core/options.hpp>
#include <phisd/loader/plugin.hpp>

#include "app/arguments.hpp"
#include "files/array.hpp"

namespace phisd::host {

/// For a problem from `Request::make_problem` whose functions take a parameter.
struct ParameterOfFunctions {
    double start = 0;
    /// Makes the functions use that value from now on.
    std::function<void(double value)> select;
};

struct Request {
    Arguments arguments;
    /// The folder of the bundled plugins, if it is not beside the running program.
    std::optional<std::filesystem::path> bundled_plugins;

    // What text cannot say. The two functions may be called from several threads.
    /// In place of "problem".
    std::function<std::unique_ptr<Problem>(std::shared_ptr<ThreadPool>)> make_problem;
    /// In place of "precond".
    std::function<std::unique_ptr<Metric>(Problem&)> make_metric;
    std::optional<Array> start;          ///< In place of "x0".
    const Snapshot* snapshot = nullptr;  ///< In place of "resume". Borrowed.
    bool keep_snapshot = false;          ///< Hand one back with the result.
    std::function<double(In gradient)> residual;
    /// Sets further options of a single search.
    std::function<void(SearchOptions&, const Traits&)> adjust;
    std::optional<ParameterOfFunctions> parameter;  ///< For a branch, in place of -P.
};

}  // namespace phisd::host
