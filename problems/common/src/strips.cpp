#include <phisd/problems/strips.hpp>

#include <bit>

namespace phisd::problems {

PHISD_VECTORISED double fold(Out terms) {
    double* const term = terms.data();
    for (Index count = std::ssize(terms); count > 1;) {
        const Index half = count / 2;
        count -= half;
#pragma omp simd
        for (Index i = 0; i < half; ++i) {
            term[i] += term[count + i];
        }
    }
    return terms.empty() ? 0 : term[0];
}

PHISD_VECTORISED void integer_power(In base, Index exponent, double factor, Out out) {
    const Index n = std::ssize(out);
    if (exponent <= 1) {
        for (Index i = 0; i < n; ++i) {
            out[i] = exponent == 0 ? factor : factor * base[i];
        }
        return;
    }
    const auto bits = static_cast<std::uint64_t>(exponent);
    const double* power = base.data();
    for (std::uint64_t bit = std::bit_floor(bits) / 2; bit != 0; bit /= 2) {
        const double scale = bit == 1 ? factor : 1;
        if ((bits & bit) != 0) {
#pragma omp simd
            for (Index i = 0; i < n; ++i) {
                out[i] = scale * (power[i] * power[i] * base[i]);
            }
        } else {
#pragma omp simd
            for (Index i = 0; i < n; ++i) {
                out[i] = scale * (power[i] * power[i]);
            }
        }
        power = out.data();
    }
}

}  // namespace phisd::problems
