// The equations g(x, value) = 0: the problem at any value, in units that hold along the branch.
#pragma once

#include <phisd/core/branch.hpp>

#include "explore/branch/curve.hpp"
#include "model/objective.hpp"

namespace phisd::branch {

/// Why a step has given no point. It is thrown, and caught where a shorter step can be tried.
struct Setback {
    enum class Kind {
        diverged,        ///< Or it has converged on another branch.
        outside_domain,  ///< Of the problem, or of its parameter.
        floor,           ///< The residual cannot be brought down to the tolerance.
        undecided,       ///< The index.
    };

    Kind kind = Kind::diverged;
    std::string reason;
};

/// Measured once, at the start.
struct Units {
    Vector origin;      ///< The state there.
    Vector scales;      ///< As in `VectorLayout`.
    double length = 1;  ///< A large change in one unknown.
    double difference_step = Problem::usual_difference_step;
    bool noisy = false;  ///< The gradient, beyond rounding.
};

class Equations;

/// The problem at one value. What it spends is added to the counts when it goes.
class Instance {
public:
    /// Throws a `Setback` if the family has no such problem.
    Instance(Equations& equations, double at_value);
    Instance(const Instance&) = delete;
    ~Instance();

    /// Puts x on the manifold, which may depend on the value.
    void place(Out x);
    /// Throws a `Setback` outside the domain.
    void gradient(In x, Out g);
    /// Builds the metric at x. The problem must be linearized again afterwards.
    Metric& build_metric(In x, const Inertia& nearby);

    const double value;
    const std::unique_ptr<Problem> problem;
    Objective objective{*problem};

private:
    void watch();

    Equations& equations_;
    std::unique_ptr<Metric> metric_;
};

class Equations {
public:
    /// Throws BadInput if the problem at an end of the interval has other unknowns.
    Equations(const Family& problems, const BranchOptions& settings);

    /// Takes the units from a critical point of the first problem.
    void measure_units(const Result& first);
    /// Scales may hide the soft modes from the length. This shortens it to suit the first node's.
    void fit_length(const Node& first);
    /// After a change in `units`.
    void apply_units();
    /// A large change in one unknown near x. It grows and shrinks with the state.
    [[nodiscard]] double length_at(In x);
    [[nodiscard]] Arclength measure_for(double length);
    /// The same, and instances take that length from then on.
    [[nodiscard]] Arclength use_length(double length) { return measure_for(length_ = length); }

    /// The problem at `from`, and its vectors.
    [[nodiscard]] Problem& first_problem() { return *first_; }
    [[nodiscard]] Space& space() { return objective_->space; }
    [[nodiscard]] double interval() const { return std::abs(options.to - back()); }
    [[nodiscard]] double back() const { return options.back_to.value_or(options.from); }
    /// The change in the parameter that is large near this value.
    [[nodiscard]] double scale_at(double value) const;
    /// Whether an event's value is this one, for all that is known of it.
    [[nodiscard]] bool coincide(double located, double value) const;
    /// The values at which a branch must have a point: the ends, the start, and those asked for.
    [[nodiscard]] Vector stops() const;

    const Family& family;
    const BranchOptions& options;
    Units units;
    Counts counts;

private:
    friend class Instance;

    /// Throws a `Setback` if there is no such problem, or if it has other unknowns than the first.
    std::unique_ptr<Problem> make(double value);
    /// Empty if it has the same.
    [[nodiscard]] std::string other_unknowns(const Problem& problem, double value) const;

    std::unique_ptr<Problem> first_;
    std::optional<Objective> objective_;
    double length_ = 1;
};

}  // namespace phisd::branch
