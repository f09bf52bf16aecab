// A record from _specs.py as a request to the application layer, and as the front end of its run.
#pragma once

#include "callables.hpp"
#include "results.hpp"

#include "app/config.hpp"
#include "app/run.hpp"
#include "app/states.hpp"

#include <fmt/format.h>

#include <sstream>

namespace phisd::python {

inline host::Arguments arguments_of(nb::handle spec) {
    using Given = std::map<std::string, std::array<nb::bytes, 2>>;
    host::Arguments arguments;
    for (const auto& [key, given] : nb::cast<Given>(spec.attr("arguments")())) {
        arguments.values[key] = {
            .text = to_string(given[0]), .origin = to_string(given[1]), .from_flag = true};
    }
    return arguments;
}

inline bool has_array(nb::handle spec, const char* name) {
    return has(spec, name) && !nb::isinstance<nb::str>(spec.attr(name));
}

/// Made and destroyed with the GIL. The run calls it without.
class PythonFrontEnd final : public host::FrontEnd {
public:
    PythonFrontEnd(nb::handle spec, nb::handle observer)
        : spec_(spec),
          observer_(observer),
          problem_(spec.attr("problem")),
          metric_(spec.attr("metric")),
          shows_progress_(has(spec, "progress")) {}

    /// Makes a run of that kind, and returns what `command` makes of it.
    template <class Command>
    auto run(const host::RunKind& kind, host::Request request, const Command& command) {
        complete(request);
        return bridge_.run([&] {
            host::Run run(kind, std::move(request), *this);
            return command(run);
        });
    }

    [[nodiscard]] Bridge& bridge() { return bridge_; }

    void notice(const std::string& text) override {
        bridge_.call([&] { call_python(spec_.attr("notice"), to_text(text)); });
    }

    bool cancelled() override {
        const auto ask = [&] { interrupted_ = field<bool>(spec_, "interrupted"); };
        return stopped_ || !bridge_.poll(ask) || interrupted_;
    }

    void show_check(const Counts& spent) override {
        show("steps", steps_, 0, [&] {
            return fmt::format("checking the index: {} products", spent.hessian_products);
        });
    }

    void show_landscape(const LandscapeProgress& progress) override {
        show("searches", progress.searches, progress.searches + progress.waiting,
             [&] { return fmt::format("points {}", progress.points); });
    }

    void show_survey(const SurveyProgress& progress, Index starts) override {
        show("searches", progress.searches, starts,
             [&] { return fmt::format("points {}", progress.ends); });
    }

    /// The first column is a count.
    void show_row(const std::string& heading, const std::string& row) override {
        std::istringstream names(heading);
        std::istringstream values(row);
        std::string unit;
        Index done = 0;
        names >> unit;
        values >> done;
        show(unit, done, 0, [&] {
            std::string text;
            for (std::string name, value; names >> name && values >> value;) {
                text += fmt::format("{}{} {}", text.empty() ? "" : ", ", name, value);
            }
            return text;
        });
    }

    void show_step(const Progress& progress, const Traits& traits) override {
        steps_ = progress.record.step;
        show("steps", steps_, 0,
             [&] { return fmt::format("residual {:.2e}", progress.record.residual); });
        if (observer_.is_none()) {
            return;
        }
        bridge_.call([&] {
            nb::dict step = to_dict(progress.record);
            Vector x(progress.x.begin(), progress.x.end());
            Vector gradient(progress.gradient.begin(), progress.gradient.end());
            host::fill_box(traits, x);
            host::fill_box_with_zeros(traits, gradient);
            step["x"] = to_array(x);
            step["gradient"] = to_array(gradient);
            step["own_shape"] = host::has_own_shape(traits);
            step["shape"] = host::state_shape(traits);
            stopped_ = !nb::cast<bool>(call_python(nb::borrow(observer_), step));
        });
    }

private:
    /// A `total` of 0 is unknown.
    template <class Text>
    void show(const std::string& unit, Index done, Index total, const Text& text) {
        constexpr std::chrono::milliseconds interval{100};
        if (const auto now = std::chrono::steady_clock::now(); shows_progress_ && now >= due_) {
            due_ = now + interval;
            bridge_.call([&] { call_python(spec_.attr("progress"), unit, done, total, text()); });
        }
    }

    static Columns as_vectors(const std::string& name, const Vector& values, Index size) {
        if (std::ssize(values) % size != 0) {
            throw BadInput(name + " must hold whole vectors of " + std::to_string(size) +
                           " values");
        }
        return Columns(ConstBlock(values.data(), size, std::ssize(values) / size));
    }

    void complete(host::Request& request) {
        request.arguments = arguments_of(spec_);
        host::merge_config(request.arguments);
        request.bundled_plugins = field<std::string>(spec_, "bundled");
        if (nb::hasattr(problem_, "gradient")) {
            request.make_problem = [this](const std::shared_ptr<ThreadPool>& pool) {
                std::unique_ptr<Problem> made;
                bridge_.call(
                    [&] { made = std::make_unique<CallableProblem>(problem_, bridge_, pool); });
                return made;
            };
        }
        if (nb::hasattr(metric_, "solve")) {
            request.make_metric = [this](Problem& problem) {
                std::unique_ptr<Metric> made;
                bridge_.call([&] {
                    const Traits& traits = problem.traits();
                    call_python(metric_.attr("bind"),
                                host::has_domain(traits) ? host::Shape{traits.size}
                                                         : host::state_shape(traits),
                                host::has_own_shape(traits));
                    made = std::make_unique<CallableMetric>(metric_, bridge_);
                });
                return made;
            };
        }
        if (has(spec_, "x0")) {
            request.start = {field<host::Shape>(spec_, "shape"), to_vector(spec_.attr("x0"))};
        }
        const auto array = [&](const char* name) {
            return has_array(spec_, name) ? to_vector(spec_.attr(name)) : Vector();
        };
        request.adjust = [v0 = array("v0"), hessian0 = array("hessian0"), masses = array("masses"),
                          max_stride = field<std::optional<double>>(spec_, "max_stride")](
                             SearchOptions& options, const Traits& traits) {
            if (!v0.empty()) {
                options.v0 = as_vectors("v0", host::drop_outside(traits, {{}, v0}), traits.size);
            }
            if (!hessian0.empty()) {
                options.hessian0 = as_vectors("hessian0", hessian0, traits.size);
            }
            options.masses = masses;
            options.max_stride = max_stride;
        };
        if (has(spec_, "residual")) {
            request.residual = [this](In g) {
                double value = 0;
                bridge_.call([&] {
                    value = nb::cast<double>(call_python(spec_.attr("residual"), to_array(g)));
                });
                return value;
            };
        }
    }

    nb::handle spec_;
    nb::handle observer_;
    nb::object problem_;
    nb::object metric_;
    bool shows_progress_;
    Bridge bridge_;
    bool stopped_ = false;  ///< By the observer, which only a single search has.
    std::atomic<bool> interrupted_ = false;
    Index steps_ = 0;
    std::chrono::steady_clock::time_point due_;
};

}  // namespace phisd::python
