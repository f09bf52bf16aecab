// The noise in a gradient, and the difference step that suits it.
#pragma once

#include "model/archive.hpp"
#include "model/stencil.hpp"

namespace phisd {

/// It sets the problem's difference step, and puts the old one back when it goes.
class GradientNoise {
public:
    /// Makes a random direction in which the state may move.
    using Draw = std::function<void(Out)>;

    GradientNoise(Objective& objective, Draw draw)
        : objective_(objective),
          draw_(std::move(draw)),
          outer_step_(objective.problem.difference_step()) {}
    GradientNoise(const GradientNoise&) = delete;
    ~GradientNoise() { objective_.problem.set_difference_step(outer_step_); }

    /// The norm of the noise; zero if none has been found beyond rounding.
    [[nodiscard]] double level() const { return level_; }
    /// A bound on its part along a unit vector. An electronic structure code errs far less along a
    /// torsion than along a bond.
    [[nodiscard]] double along(In v) const;
    /// For a costly gradient: by how much the fourth difference exceeded what noise explains, as a
    /// jump in H v.
    [[nodiscard]] double kink() const { return kink_; }

    /// Whether a halved stencil at the problem's difference step shows another noise than is known.
    /// `rounding` is the gradient's.
    [[nodiscard]] bool differs_from(Stencil& stencil, double rounding) const;
    /// Measures it at the point. The step grows until the truncation error is as large as the
    /// noise. A costly gradient pays for one stencil if that is clear, and the step follows from a
    /// model.
    void measure(const Point& point, double rounding);
    /// After a costly gradient has shown noise: its mean over the stencil, which is nearer the
    /// truth than the point's own, and the noise among those calls. An iterative solver inside the
    /// gradient errs less after so short a step than after a step of the search.
    [[nodiscard]] const Vector& mean_gradient() const { return mean_gradient_; }
    [[nodiscard]] double local_level() const { return local_level_; }
    /// Keeps the differences of a halved stencil as samples of the noise, if there is any.
    void learn(Stencil& stencil);

    void archive(Archive& archive);

private:
    struct Sample {
        double step = 0;
        double third = 0;
        double fourth = 0;
        double change = 0;  ///< Of the gradient, over the step.

        [[nodiscard]] bool is_noise(double rounding) const;
    };

    std::optional<Sample> sample(const Point& point, In v, double step);
    std::optional<Sample> sample_beside(const Point& point, double step, Index directions);
    std::optional<Sample> climb(const Point& point, double rounding, Index directions,
                                double enough);
    void keep_samples(Stencil& stencil);
    void measure_costly(const Point& point, double rounding);

    Objective& objective_;
    Draw draw_;
    double outer_step_;
    double level_ = 0;
    double third_at_step_ = 0;  ///< With the truncation error; zero until it has been measured.
    double kink_ = 0;
    double local_level_ = 0;
    Vector mean_gradient_;
    Columns samples_;  ///< The latest.
};

}  // namespace phisd
