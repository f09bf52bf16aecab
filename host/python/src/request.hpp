// What a call asks for: its problem, its metric, its start and its options.
#pragma once

#include "callables.hpp"
#include "results.hpp"

#include <phisd/core/options.hpp>
#include <phisd/core/work_queue.hpp>
#include <phisd/loader/plugin.hpp>
#include <phisd/loader/search_path.hpp>

namespace phisd::python {

/// A plugin with its parameters, or else a record of callables.
struct Source {
    nb::handle spec;
    std::optional<loader::Plugin> plugin;
    loader::Settings settings;

    Source(nb::handle record, const loader::SearchPath& folders) : spec(record) {
        if (nb::hasattr(spec, "plugin")) {
            plugin.emplace(loader::find_plugin(field<std::string>(spec, "plugin"), folders));
            settings = field<loader::Settings>(spec, "parameters");
        }
    }

    /// Hands a start file to the parameter that takes files of its kind.
    void give_start_file(const std::filesystem::path& file) {
        for (const loader::Parameter& parameter :
             plugin ? plugin->descriptor().parameters : std::vector<loader::Parameter>{}) {
            for (const std::string& suffix : parameter.choices) {
                if (parameter.start_file && file.extension() == "." + suffix) {
                    settings[parameter.name] = file.string();
                    return;
                }
            }
        }
        throw BadInput("this problem does not read " + file.string() + "; give x0 as an array");
    }
};

/// Made and destroyed with the GIL. `pair` and `start` may be called without it.
class Request {
public:
    explicit Request(nb::handle spec)
        : spec_(spec),
          folders_(loader::search_path(field<std::string>(spec, "bundled"))),
          problem_(nb::object(spec.attr("problem")), folders_),
          metric_(nb::object(spec.attr("metric")), folders_) {
        const nb::object x0 = spec.attr("x0");
        if (nb::isinstance<nb::str>(x0)) {
            problem_.give_start_file(nb::cast<std::string>(x0));
        } else if (!x0.is_none()) {
            start_ = to_vector(x0);
        }
        read_options();
    }

    Pair pair(Index threads) {
        const loader::Environment environment{
            std::make_shared<ThreadPool>(threads),
            [this](const std::string& plugin, const std::string& text) {
                excursion.call([&] { call_python(spec_.attr("notice"), plugin + ": " + text); });
            }};
        Pair made;
        if (problem_.plugin) {
            made.problem = problem_.plugin->make_problem(problem_.settings, environment);
        } else {
            excursion.call([&] {
                made.problem =
                    std::make_unique<CallableProblem>(problem_.spec, excursion, environment.pool);
            });
        }
        if (metric_.plugin) {
            made.metric = metric_.plugin->make_metric(*made.problem, metric_.settings, environment);
        } else {
            excursion.call([&] {
                call_python(metric_.spec.attr("bind"), shape_of(made.problem->traits()));
                made.metric = std::make_unique<CallableMetric>(metric_.spec, excursion);
            });
        }
        return made;
    }

    Vector start(Problem& problem) const {
        if (start_) {
            return *start_;
        }
        if (!problem.traits().has_start) {
            throw BadInput("problem " + problem.traits().name +
                           " has no start of its own: give x0");
        }
        Vector x(problem.size());
        problem.start(options.seed, x);
        return x;
    }

    Excursion excursion;
    SearchOptions options;
    Traits traits;  ///< For the caller to keep, once it has a problem.

private:
    void read_options() {
        options.index = field<std::optional<Index>>(spec_, "index");
        options.tolerance = field<double>(spec_, "tol");
        options.max_steps = field<std::optional<Index>>(spec_, "max_iter");
        options.seed = field<std::uint64_t>(spec_, "seed");
        const bool classic = field<std::string>(spec_, "method") == "classic";
        options.method = classic ? Method::classic : Method::adaptive;
        options.eta = field<double>(spec_, "eta");
        options.tau = field<double>(spec_, "tau");
        options.sweeps = field<Index>(spec_, "sweeps");
        if (const auto word = field<std::optional<std::string>>(spec_, "refresh")) {
            options.refresh = *word == "never"    ? Refresh::never
                              : *word == "always" ? Refresh::always
                                                  : Refresh::automatic;
        }
        if (has(spec_, "residual")) {
            options.residual = [this](In g) {
                double value = 0;
                excursion.call([&] {
                    value = nb::cast<double>(call_python(spec_.attr("residual"), to_array(g)));
                });
                return value;
            };
        }
    }

    nb::handle spec_;
    loader::SearchPath folders_;
    Source problem_;
    Source metric_;
    std::optional<Vector> start_;
};

}  // namespace phisd::python
