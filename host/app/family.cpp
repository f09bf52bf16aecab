#include "app/family.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "files/text.hpp"

namespace phisd::host {
namespace {

/// One problem whose functions take a parameter, seen at one value of it.
class FunctionsAtValue final : public Problem {
public:
    FunctionsAtValue(Problem& shared, std::function<void()> select)
        : Problem(shared.traits(), shared.pool()), shared_(shared), select_(std::move(select)) {}

    Index zero_modes(In x, Block modes) override { return selected().zero_modes(x, modes); }
    void gradient_error(In x, Out error) override { selected().gradient_error(x, error); }
    double distance(In a, In b) override { return selected().distance(a, b); }

private:
    Problem& selected() {
        select_();
        return shared_;
    }

    bool compute_gradient(In x, Out g) override {
        return selected().gradient(x, g) != Evaluation::outside_domain;
    }
    double compute_energy(In x) override {
        return selected().energy(x).value_or(std::numeric_limits<double>::quiet_NaN());
    }
    void compute_products(In x, ConstBlock v, Block out) override {
        selected().linearize(x);
        shared_.untested_product(v, out);
    }
    SparseView compute_sparse_hessian(In x) override { return selected().sparse_hessian(x); }

    Problem& shared_;
    std::function<void()> select_;
};

[[noreturn]] void refuse_unknown_parameter(Run& run, const std::string& name) {
    const loader::Descriptor& problem = run.plugin("problem")->descriptor();
    std::vector<std::string> names;
    for (const auto& [known, text] :
         run.plugin("problem")->complete(run.arguments().parameters("problem"))) {
        const auto declared =
            std::ranges::find(problem.parameters, known, &loader::Parameter::name);
        if (declared == problem.parameters.end() || declared->type == loader::Type::real ||
            (declared->type == loader::Type::text && parse_finite(trim(text)))) {
            names.push_back(known);
        }
    }
    const auto nearest = loader::nearest_name(name, names);
    throw BadInput(fmt::format(
        "{} has no parameter '{}' to vary; {}", problem.name, excerpt(name),
        nearest                   ? fmt::format("did you mean '{}'?", *nearest)
        : problem.open_parameters ? "use it in a formula, and give its first value with -P"
        : names.empty()           ? "it has no real one"
                                  : fmt::format("its real ones are {}", fmt::join(names, ", "))));
}

}  // namespace

double present_value(Run& run) {
    if (run.parameter_of_functions()) {
        return run.parameter_of_functions()->start;
    }
    using enum loader::Type;
    const std::string name = run.arguments().text("vary").value_or("");
    const loader::Plugin& plugin = *run.plugin("problem");
    const std::vector<loader::Parameter>& all = plugin.descriptor().parameters;
    const auto declared = std::ranges::find(all, name, &loader::Parameter::name);
    loader::Settings values = run.arguments().parameters("problem");
    if (declared == all.end() && !values.contains(name)) {
        refuse_unknown_parameter(run, name);
    }
    // An open plugin may take a declared name for the user's constant, and types it as text.
    if (declared != all.end() && declared->type != real && declared->type != reals &&
        declared->type != text) {
        const bool whole = declared->type == integer || declared->type == integers;
        throw BadInput(fmt::format(
            "'{}' cannot be varied: it is {}, and a branch needs a real "
            "parameter{}",
            name, declared->expectation(), whole ? " that keeps the number of unknowns" : ""));
    }
    static_cast<void>(run.problem());  // It may replace a declared default.
    loader::Settings defaults = plugin.complete(values);
    values.merge(run.problem_defaults());
    values.merge(defaults);
    if (!values.contains(name)) {
        throw BadInput(
            fmt::format("'{0}' has no value to start from; give one with -P {0}=", name));
    }
    const auto number = parse_finite(trim(values.at(name)));
    if (!number) {
        throw BadInput(fmt::format(
            "'{}' cannot be varied: it is '{}', and a branch needs one plain number to start from",
            excerpt(name), excerpt(values.at(name))));
    }
    return *number;
}

Family make_family(Run& run) {
    const std::string name = run.arguments().text("vary").value_or("");
    Family family{.parameter = printable(name),
                  .metric = [&run](Problem& problem) { return run.make_metric(problem); }};
    if (const auto& parameter = run.parameter_of_functions()) {
        family.problem = [&run, select = parameter->select](double value) {
            return std::make_unique<FunctionsAtValue>(run.problem(), [=] { select(value); });
        };
    } else {
        family.problem = [&run, name](double value) {
            return run.make_problem({{name, fmt::format("{}", value)}}, &run.problem());
        };
    }
    return family;
}

}  // namespace phisd::host
