#include "check/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

namespace phisd::check {

double dot(In a, In b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }
double norm(In a) { return std::sqrt(dot(a, a)); }
double rms(In a) { return a.empty() ? 0 : std::sqrt(dot(a, a) / static_cast<double>(a.size())); }

double max_norm(In a) {
    double largest = 0;
    for (const double entry : a) {
        largest = std::max(largest, std::abs(entry));
    }
    return largest;
}

Vector added(In a, double factor, In b) {
    Vector sum(a.begin(), a.end());
    for (std::size_t i = 0; i < sum.size(); ++i) {
        sum[i] += factor * b[i];
    }
    return sum;
}

Vector random_weights(Index n, std::uint64_t stream) {
    std::mt19937_64 generator(stream);
    Vector weights(n);
    for (double& weight : weights) {
        const std::uint64_t bits = generator();
        const double size = 0.5 + static_cast<double>(bits >> 12U) * 0x1p-53;
        weight = (bits & 1U) != 0 ? size : -size;
    }
    return weights;
}

}  // namespace phisd::check
