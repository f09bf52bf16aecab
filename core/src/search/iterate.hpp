// The current state of a search, with its gradient, its history and the best state so far.
#pragma once

#include <phisd/core/options.hpp>

#include "model/archive.hpp"
#include "model/stencil.hpp"

namespace phisd {

class Iterate {
public:
    Iterate(Objective& function, const SearchOptions& options)
        : objective(function), options_(options), gradient_(function.space.size()) {}

    /// Makes `start` the state. Throws BadInput if it is not in the problem's domain.
    void begin(In start);
    /// Takes the declared length, or else guesses it from the state.
    void reset_length();
    /// If the problem declares no length, corrects the guess at it, and with `scale_each` finds
    /// whether the unknowns need scales of their own.
    void measure_units(bool scale_each);
    /// One direction at one state may have missed all that is not linear.
    void limit_length_again();
    /// Corrects it again by the soft modes, which stiff ones may hide. True if it has changed.
    /// `in_doubt` is after attempts have failed.
    bool fit_length(ConstBlock soft_modes, bool in_doubt);
    /// Takes back a shortening by that, if there was one. Near a degenerate point the Hessian holds
    /// over no distance, and flat modes must be followed farther.
    bool restore_length();
    /// Drops the scales from the norm.
    void use_plain_norm();
    /// Evaluates the trial state: the one reached from `origin` by t times v.
    [[nodiscard]] Evaluation try_step(In origin, double t, In v);
    /// The same for a state that is on the manifold already.
    [[nodiscard]] Evaluation try_state(Vector x);
    /// Makes the trial the state, as one more step. The old state becomes the trial.
    void accept(double step_length);
    /// Both at once, with t shortened as the domain requires. False if that does not help.
    bool jump(In origin, double t, In v);
    /// Frees the trial's memory until the next step.
    void drop_trial() {
        trial_ = Vector();
        trial_gradient_ = Vector();
    }
    /// Makes the state of least residual the current one again.
    void return_to_best();
    /// Says so, if the state's norm is above the options' bound.
    [[nodiscard]] std::optional<std::string> passed_bound() const;
    /// Adds the state to the history, unless it is there.
    const Record& record(double trust_radius, double lowest_eigenvalue, const Counts& counts);

    [[nodiscard]] const Vector& x() const { return x_; }
    [[nodiscard]] const Vector& gradient() const { return gradient_; }
    [[nodiscard]] Point point() const { return {x_, gradient_, gradient_norm_}; }
    [[nodiscard]] const Vector& trial() const { return trial_; }
    [[nodiscard]] const Vector& trial_gradient() const { return trial_gradient_; }
    [[nodiscard]] double gradient_norm() const { return gradient_norm_; }
    [[nodiscard]] double residual() const { return residual_; }
    [[nodiscard]] double best_residual() const { return best_residual_; }
    [[nodiscard]] Index steps() const { return steps_; }
    [[nodiscard]] const std::vector<Record>& history() const { return history_; }

    void archive(Archive& archive);
    /// Moves the history, and the current state or the best one, into a result.
    Result release(bool best);

    Objective& objective;

private:
    void measure();
    void evaluate(const char* what);

    const SearchOptions& options_;
    Vector x_, gradient_;
    Vector trial_, trial_gradient_;
    double gradient_norm_ = 0;
    double residual_ = 0;
    double step_length_ = 0;
    Index steps_ = 0;
    std::vector<Record> history_;
    Vector best_;  ///< Out of date while the state itself is the best.
    double best_residual_ = infinity;
    double longer_length_ = 0;
};

}  // namespace phisd
