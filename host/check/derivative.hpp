// Compares a claimed derivative with differences whose own error is measured.
#pragma once

#include "check/findings.hpp"
#include "check/vectors.hpp"

namespace phisd::check {

class Differences {
public:
    /// `f` returns nothing where it is undefined. Steps are fractions of `length`. The noise of f
    /// is sampled along `generic`, a direction that moves every unknown.
    Differences(Map f, Vector x, double length, In generic);

    /// The worst entry of `claimed`, the derivative of f along `direction`. Each may be off by
    /// `relative` times its own size plus `typical`, or by what differences cannot resolve.
    Mismatch compare(In direction, In claimed, double relative, double typical);

    /// Whether every comparison had enough differences inside the domain.
    [[nodiscard]] bool complete() const { return complete_; }
    /// A bound on the rounding error in each entry of f.
    [[nodiscard]] In noise() const { return noise_; }

private:
    [[nodiscard]] Vector central(In direction, double step) const;

    Map f_;
    Vector x_;
    double length_;
    Vector noise_;
    bool complete_ = true;
};

}  // namespace phisd::check
