#include "operations.hpp"

#include <phisd/problems/strips.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace phisd::formula {

namespace {

template <class Value>
double value_of(double a, [[maybe_unused]] double b) {
    if constexpr (std::is_invocable_v<Value, double>) {
        return Value()(a);
    } else {
        return Value()(a, b);
    }
}

template <class Value>
PHISD_VECTORISED void strip_of(const double* a, const double* b, double scale, double shift,
                               Out out) {
    const Index count = std::ssize(out);
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
        out[i] = scale * value_of<Value>(a[i], b[i]) + shift;
    }
}

template <class Value>
constexpr Operation define(Value /*value*/, Operation::Rule by_a = nullptr,
                           Operation::Rule by_b = nullptr) {
    return {value_of<Value>, [](auto... arguments) { strip_of<Value>(arguments...); }, by_a, by_b};
}

Term call(const Operation& function, Term a) { return a.graph->apply(function, a, a); }
Term squared(Term a) { return a * a; }
Term unchanged(Term /*self*/, Term seed) { return seed; }

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

double truth(bool holds, double a, double b) {
    return std::isunordered(a, b) ? not_a_number : holds ? 1 : 0;
}

}  // namespace

// In the rules, f is the node, f.a() and f.b() are its operands, and s is the seed.
namespace op {

extern const Operation cos, cosh, unless_positive, unless_zero;

constexpr Operation constant = define([](double /*a*/) { return 0.0; });
constexpr Operation variable = define([](double a) { return a; });
constexpr Operation add = define(std::plus<double>(), unchanged, unchanged);
constexpr Operation subtract =
    define(std::minus<double>(), unchanged, [](Term /*f*/, Term s) { return -s; });
constexpr Operation multiply = define(
    std::multiplies<double>(), [](Term f, Term s) { return s * f.b(); },
    [](Term f, Term s) { return s * f.a(); });
constexpr Operation divide = define(
    std::divides<double>(), [](Term f, Term s) { return s / f.b(); },
    [](Term f, Term s) { return -s * (f / f.b()); });

/// Keeps a derivative such as 1/a from being finite where its function, log(a), is not.
constexpr Operation positive = define([](double a) { return a > 0 ? a : not_a_number; }, unchanged);

// These two switch b off even where it is infinite, as multiplying by 0 would not.
constexpr Operation if_positive =
    define([](double a, double b) { return a <= 0 ? 0 : b; }, nullptr,
           [](Term f, Term s) { return f.graph->apply(if_positive, f.a(), s); });
constexpr Operation unless_positive =
    define([](double a, double b) { return a > 0 ? 0 : b; }, nullptr,
           [](Term f, Term s) { return f.graph->apply(unless_positive, f.a(), s); });

constexpr Operation gate =
    define([](double /*a*/, double b) { return b; }, nullptr,
           [](Term f, Term s) { return f.graph->apply(if_positive, f.a(), s); });
/// a * b, but 0 where a is, whatever b may be.
constexpr Operation unless_zero =
    define([](double a, double b) { return a == 0 ? 0 : a * b; }, multiply.by_a,
           [](Term f, Term s) { return f.graph->apply(unless_zero, f.a(), s); });

constexpr Operation less = define([](double a, double b) { return truth(a < b, a, b); });
constexpr Operation at_most = define([](double a, double b) { return truth(a <= b, a, b); });
constexpr Operation equal = define([](double a, double b) { return truth(a == b, a, b); });
constexpr Operation defined_from_zero = define([](double a) { return a >= 0 ? 1 : not_a_number; });
constexpr Operation floor = define([](double a) { return std::floor(a); });

constexpr Operation max =
    define([](double a, double b) { return a > b || std::isnan(a) ? a : b; },
           [](Term f, Term s) { return f.graph->apply(if_positive, f.a() - f.b(), s); },
           [](Term f, Term s) { return f.graph->apply(unless_positive, f.a() - f.b(), s); });
constexpr Operation min =
    define([](double a, double b) { return a < b || std::isnan(a) ? a : b; },
           [](Term f, Term s) { return f.graph->apply(if_positive, f.b() - f.a(), s); },
           [](Term f, Term s) { return f.graph->apply(unless_positive, f.b() - f.a(), s); });

constexpr Operation sign =
    define([](double a) { return a == 0 || std::isnan(a) ? a : std::copysign(1.0, a); });
/// The slope of abs. It is not 0 at 0, so that abs(a)^2 has its curvature there.
constexpr Operation side =
    define([](double a) { return std::isnan(a) ? a : std::copysign(1.0, a); });
constexpr Operation abs = define([](double a) { return std::abs(a); },
                                 [](Term f, Term s) { return s * call(side, f.a()); });

constexpr Operation sqrt =
    define([](double a) { return std::sqrt(a); }, [](Term f, Term s) { return 0.5 * s / f; });
constexpr Operation cbrt = define([](double a) { return std::cbrt(a); },
                                  [](Term f, Term s) { return s / (3 * squared(f)); });
constexpr Operation exp =
    define([](double a) { return std::exp(a); }, [](Term f, Term s) { return s * f; });
constexpr Operation expm1 = define([](double a) { return std::expm1(a); },
                                   [](Term f, Term s) { return s * call(exp, f.a()); });
constexpr Operation log = define([](double a) { return std::log(a); },
                                 [](Term f, Term s) { return s / call(positive, f.a()); });
constexpr Operation log1p = define([](double a) { return std::log1p(a); },
                                   [](Term f, Term s) { return s / call(positive, 1 + f.a()); });
constexpr Operation log2 =
    define([](double a) { return std::log2(a); },
           [](Term f, Term s) { return std::numbers::log2e * log.by_a(f, s); });
constexpr Operation log10 =
    define([](double a) { return std::log10(a); },
           [](Term f, Term s) { return std::numbers::log10e * log.by_a(f, s); });
/// a^b for 0 < b < 1, as it arises in the slope of a^(b+1). Where a smooth a has its least value 0,
/// the curvature's term a^(b-1) |grad a|^2 tends to 0, as for (x^2 + y^2)^1.5 at the origin. This
/// needs the slope's own derivative to be taken forward.
constexpr Operation root_in_slope =
    define([](double a, double b) { return b == 0.5 ? std::sqrt(a) : std::pow(a, b); },
           [](Term f, Term s) {
               const Term slope = f.b() * (f / f.a());
               return s.constant() ? s * slope : f.graph->apply(unless_zero, s, slope);
           });
constexpr Operation pow =
    define([](double a, double b) { return std::pow(a, b); },
           [](Term f, Term s) {
               const Term lower = -1 + f.b();
               const bool is_root = lower.constant() > 0.0 && lower.constant() < 1.0;
               return s * f.b() *
                      (is_root ? f.graph->apply(root_in_slope, f.a(), lower) : power(f.a(), lower));
           },
           [](Term f, Term s) { return s * f * call(log, f.a()); });

constexpr Operation sin = define([](double a) { return std::sin(a); },
                                 [](Term f, Term s) { return s * call(cos, f.a()); });
constexpr Operation cos = define([](double a) { return std::cos(a); },
                                 [](Term f, Term s) { return -s * call(sin, f.a()); });
constexpr Operation tan = define([](double a) { return std::tan(a); },
                                 [](Term f, Term s) { return s * (1 + squared(f)); });
constexpr Operation asin =
    define([](double a) { return std::asin(a); },
           [](Term f, Term s) { return s / call(sqrt, (1 - f.a()) * (1 + f.a())); });
constexpr Operation acos =
    define([](double a) { return std::acos(a); }, [](Term f, Term s) { return -asin.by_a(f, s); });
constexpr Operation atan = define([](double a) { return std::atan(a); },
                                  [](Term f, Term s) { return s / (1 + squared(f.a())); });
constexpr Operation atan2 =
    define([](double a, double b) { return std::atan2(a, b); },
           [](Term f, Term s) { return s * f.b() / (squared(f.a()) + squared(f.b())); },
           [](Term f, Term s) { return -s * f.a() / (squared(f.a()) + squared(f.b())); });
constexpr Operation hypot = define([](double a, double b) { return std::hypot(a, b); },
                                   [](Term f, Term s) { return s * (f.a() / f); },
                                   [](Term f, Term s) { return s * (f.b() / f); });

constexpr Operation sinh = define([](double a) { return std::sinh(a); },
                                  [](Term f, Term s) { return s * call(cosh, f.a()); });
constexpr Operation cosh = define([](double a) { return std::cosh(a); },
                                  [](Term f, Term s) { return s * call(sinh, f.a()); });
extern const Operation sech;
/// Not 1 - tanh^2, which rounds to 0 in the tails and would make a critical point of them.
constexpr Operation tanh = define([](double a) { return std::tanh(a); },
                                  [](Term f, Term s) { return s * squared(call(sech, f.a())); });
constexpr Operation sech = define([](double a) { return 1 / std::cosh(a); },
                                  [](Term f, Term s) { return -s * f * call(tanh, f.a()); });
constexpr Operation asinh =
    define([](double a) { return std::asinh(a); },
           [](Term f, Term s) { return s / call(sqrt, 1 + squared(f.a())); });
constexpr Operation acosh =
    define([](double a) { return std::acosh(a); },
           [](Term f, Term s) { return s / (call(sqrt, -1 + f.a()) * call(sqrt, 1 + f.a())); });
constexpr Operation atanh =
    define([](double a) { return std::atanh(a); },
           [](Term f, Term s) { return s / call(positive, (1 - f.a()) * (1 + f.a())); });

extern const Operation sigmoid;
constexpr Operation sigmoid = define([](double a) { return 1 / (1 + std::exp(-a)); },
                                     [](Term f, Term s) { return s * f * call(sigmoid, -f.a()); });
constexpr Operation logaddexp = define(
    [](double a, double b) { return std::max(a, b) + std::log1p(std::exp(-std::abs(a - b))); },
    [](Term f, Term s) { return s * call(sigmoid, f.a() - f.b()); },
    [](Term f, Term s) { return s * call(sigmoid, f.b() - f.a()); });

constexpr Operation erf = define(
    [](double a) { return std::erf(a); },
    [](Term f, Term s) { return 2 * std::numbers::inv_sqrtpi * s * call(exp, -squared(f.a())); });
constexpr Operation erfc =
    define([](double a) { return std::erfc(a); }, [](Term f, Term s) { return -erf.by_a(f, s); });

}  // namespace op

std::span<const NamedOperation> named_operations() {
    static constexpr auto all = std::to_array<NamedOperation>({
        {"sqrt", &op::sqrt},       {"cbrt", &op::cbrt},
        {"exp", &op::exp},         {"expm1", &op::expm1},
        {"log", &op::log},         {"log1p", &op::log1p},
        {"log2", &op::log2},       {"log10", &op::log10},
        {"sin", &op::sin},         {"cos", &op::cos},
        {"tan", &op::tan},         {"asin", &op::asin},
        {"acos", &op::acos},       {"atan", &op::atan},
        {"sinh", &op::sinh},       {"cosh", &op::cosh},
        {"tanh", &op::tanh},       {"asinh", &op::asinh},
        {"acosh", &op::acosh},     {"atanh", &op::atanh},
        {"sech", &op::sech},       {"erf", &op::erf},
        {"erfc", &op::erfc},       {"abs", &op::abs},
        {"sign", &op::sign},       {"floor", &op::floor},
        {"pow", &op::pow, 2},      {"min", &op::min, 0},
        {"max", &op::max, 0},      {"hypot", &op::hypot, 0},
        {"atan2", &op::atan2, 2},  {"atan", &op::atan2, 2},
        {"sigmoid", &op::sigmoid}, {"logaddexp", &op::logaddexp, 2},
    });
    return all;
}

}  // namespace phisd::formula
