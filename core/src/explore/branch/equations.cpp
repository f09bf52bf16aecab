#include "explore/branch/equations.hpp"

#include "model/call_watch.hpp"
#include "model/hessian.hpp"
#include "model/scales.hpp"
#include "search/iterate.hpp"

#include <fmt/format.h>

namespace phisd::branch {

namespace {

/// Near zero the parameter's own size says nothing, and this share of the interval stands in.
constexpr double least_scale_share = 1e-3;

/// Events are located to within this share of the parameter's scale.
constexpr double coincident_share = 1e-8;

}  // namespace

Instance::Instance(Equations& equations, double at_value)
    : value(at_value), problem(equations.make(at_value)), equations_(equations) {
    if (!equations.units.scales.empty()) {
        objective.set_scales(equations.units.scales);
    }
    problem->set_length(equations.length_);
    problem->set_difference_step(equations.units.difference_step);
    watch();
}

Instance::~Instance() {
    const Metric::Usage used = metric_ ? metric_->usage() : Metric::Usage();
    equations_.counts = add_counts(
        equations_.counts,
        {problem->usage().gradients, problem->usage().hessian_products, used.solves, used.builds});
}

void Instance::watch() {
    problem->watch([this](bool /*gradient*/) {
        if (const auto& cancelled = equations_.options.cancelled; cancelled && cancelled()) {
            throw Stopped(Status::interrupted, "interrupted");
        }
    });
}

void Instance::place(Out x) {
    try {
        if (!objective.flat()) {
            objective.move(x, 0, x, x);
        }
    } catch (const BadInput&) {
        throw Setback{};
    }
}

void Instance::gradient(In x, Out g) {
    if (const Evaluation found = objective.gradient(x, g); found != Evaluation::ok) {
        throw Setback{Setback::Kind::outside_domain,
                      found == Evaluation::not_finite ? "the gradient is not finite beyond" : ""};
    }
}

Metric& Instance::build_metric(In x, const Inertia& nearby) {
    UpdateContext context{nearby.index};
    if (!nearby.eigenvalues.empty()) {
        context.estimates = {nearby.eigenvalues.front(), nearby.eigenvalues.back()};
    }
    problem->watch({});  // A metric's plugin may call the problem, and no exception crosses one.
    if (!metric_) {
        metric_ = equations_.family.metric(*problem);
    }
    metric_->update(x, context);
    watch();
    return *metric_;
}

Equations::Equations(const Family& problems, const BranchOptions& settings)
    : family(problems), options(settings), first_(problems.problem(settings.from)) {
    if (first_->traits().partition.ranks > 1) {
        throw BadInput(
            "a branch is followed in one process, and this state is spread over several");
    }
    for (const double end : {options.to, back()}) {
        std::string change;
        try {
            change = other_unknowns(*family.problem(end), end);
        } catch (const BadInput&) {
            continue;  // The branch is followed as far as there are problems.
        }
        if (!change.empty()) {
            throw BadInput(change + ", so no branch can be followed in it");
        }
    }
}

std::string Equations::other_unknowns(const Problem& problem, double value) const {
    const auto& grid = problem.traits().grid;
    const auto& first_grid = first_->traits().grid;
    if (problem.size() != first_->size()) {
        return fmt::format("{} changes the number of unknowns, from {} at {:.9g} to {} at {:.9g}",
                           family.parameter, first_->size(), options.from, problem.size(), value);
    }
    if (grid && first_grid && grid->inside != first_grid->inside) {
        return fmt::format(
            "{} changes which points of the grid are unknowns, between {:.9g} and {:.9g}",
            family.parameter, options.from, value);
    }
    return "";
}

std::unique_ptr<Problem> Equations::make(double value) {
    std::unique_ptr<Problem> made;
    try {
        made = family.problem(value);
    } catch (const OutOfMemory&) {
        throw;
    } catch (const BadInput& refusal) {
        const std::string message = refusal.what();
        throw Setback{Setback::Kind::outside_domain, message.substr(0, message.find('\n'))};
    }
    if (std::string change = other_unknowns(*made, value); !change.empty()) {
        throw Setback{Setback::Kind::outside_domain, std::move(change)};
    }
    return made;
}

void Equations::measure_units(const Result& first) {
    {
        Objective objective(*first_);
        Iterate iterate(objective, options.search);
        iterate.begin(first.x);
        iterate.measure_units(!first_->traits().non_gradient);
        units = {first.x, first_->scales(), first_->length()};
        // A search measures noise only if that gets in its way, but here it is magnified.
        if (first_->differenced()) {
            Hessian hessian(objective);
            hessian.move_to(iterate.x(), iterate.gradient());
            Columns work(first_->size(), 3);
            hessian.draw(work.col(0));
            hessian.measure(work.col(0), work.col(1), work.col(2));
            hessian.measure_noise();
            units.noisy = hessian.gradient_noise.level() > 0;
            units.difference_step = first_->difference_step();
        }
        units.noisy = units.noisy || first.noise;
    }
    apply_units();
}

void Equations::fit_length(const Node& first) {
    const Inertia& inertia = first.inertia;
    if (units.scales.empty() || inertia.modes.cols() == 0) {
        return;
    }
    Instance instance(*this, first.at.value);
    Vector gradient(first.at.x.size());
    instance.gradient(first.at.x, gradient);
    RandomVectors random{options.search.seed};
    units.length =
        std::min(units.length,
                 length_of_modes(instance.objective, {first.at.x, gradient, space().norm(gradient)},
                                 inertia.modes.view(), random, false));
}

void Equations::apply_units() {
    objective_.emplace(*first_);
    if (!units.scales.empty()) {
        objective_->set_scales(units.scales);
    }
}

double Equations::length_at(In x) {
    const double size = guess_length(*objective_, x);
    const double shrinkage = objective_->measures_length()
                                 ? std::min(1.0, size / guess_length(*objective_, units.origin))
                                 : 1;
    const double travelled = space().distance(x, units.origin) / objective_->norm_of_ones();
    return std::max(units.length * shrinkage, std::min(travelled, size));
}

Arclength Equations::measure_for(double length) {
    return {space(), length * objective_->norm_of_ones(), interval()};
}

double Equations::scale_at(double value) const {
    const double least = std::min(std::abs(options.to), std::abs(back()));
    // An interval that keeps clear of zero may span many orders of magnitude.
    const double floor = options.to * back() > 0 ? std::min(least, least_scale_share * interval())
                                                 : least_scale_share * interval();
    return std::clamp(std::abs(value), floor, interval());
}

bool Equations::coincide(double located, double value) const {
    return std::abs(located - value) <= coincident_share * scale_at(value);
}

Vector Equations::stops() const {
    Vector values = options.at;
    values.insert(values.end(), {options.from, options.to, back()});
    return values;
}

}  // namespace phisd::branch
