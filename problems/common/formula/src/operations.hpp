// What a node can do: each operation's value, and its rule of differentiation.
#pragma once

#include <phisd/formula/graph.hpp>

#include <string_view>

namespace phisd::formula {

struct Operation {
    /// `seed` times the derivative of `self` by one operand. The same rule carries a tangent
    /// forward and an adjoint back.
    using Rule = Term (*)(Term self, Term seed);

    double (*value)(double a, double b) = nullptr;
    /// out = scale * value(a, b) + shift, entry by entry. `out` may be an operand.
    void (*strip)(const double* a, const double* b, double scale, double shift, Out out) = nullptr;
    Rule by_a = nullptr;  ///< Null where the value is piecewise constant in that operand.
    Rule by_b = nullptr;
};

namespace op {
extern const Operation constant;  ///< Its value is 0, so its strip holds `shift`.
extern const Operation variable;  ///< Its value is a, so its strip is a scaled copy.
extern const Operation add;
extern const Operation subtract;
extern const Operation multiply;
extern const Operation divide;
extern const Operation pow;
extern const Operation sqrt;
extern const Operation hypot;
extern const Operation max;
extern const Operation min;
extern const Operation less;  ///< 1 or 0, as are the next two.
extern const Operation at_most;
extern const Operation equal;
extern const Operation defined_from_zero;  ///< 1 where a is not negative, and else NaN.
extern const Operation if_positive;        ///< b where a is positive, and else 0.
extern const Operation gate;               ///< b, whose derivative passes only where a is positive.
}  // namespace op

/// An operation that users can call.
struct NamedOperation {
    std::string_view name;
    const Operation* operation;
    int arguments = 1;  ///< With 0, any number of them.
};

std::span<const NamedOperation> named_operations();

}  // namespace phisd::formula
