#include "report/sampling.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd::report {

namespace {

constexpr double unbounded = std::numeric_limits<double>::infinity();

Index points_in(const Shape& shape) { return shape[0] * shape[1] * shape[2]; }

/// Without padding, which browsers do not need.
std::string to_base64(const std::vector<std::uint8_t>& bytes) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::string text;
    unsigned waiting = 0;
    int bits = 0;
    for (const std::uint8_t byte : bytes) {
        waiting = waiting << 8 | byte;
        for (bits += 8; bits >= 6; bits -= 6) {
            text += digits[waiting >> (bits - 6) & 63];
        }
    }
    if (bits > 0) {
        text += digits[waiting << (6 - bits) & 63];
    }
    return text;
}

}  // namespace

Shape coarse_shape(Shape shape, Index most) {
    most = std::max<Index>(most, 1);
    for (Index& points : shape) {
        points = std::min(points, most);
    }
    while (points_in(shape) > most) {
        --*std::ranges::max_element(shape);
    }
    return shape;
}

Envelope envelope(In values, const Shape& shape, const Shape& blocks) {
    Envelope out{Vector(points_in(blocks), unbounded), Vector(points_in(blocks), -unbounded)};
    const auto block = [&](int axis, Index i) { return i * blocks[axis] / shape[axis]; };
    for (Index row = 0; row < shape[1] * shape[2]; ++row) {
        const Index first =
            (block(2, row / shape[1]) * blocks[1] + block(1, row % shape[1])) * blocks[0];
        for (Index i = 0; i < shape[0]; ++i) {
            const Index at = first + block(0, i);
            out.low[at] = std::min(out.low[at], values[row * shape[0] + i]);
            out.high[at] = std::max(out.high[at], values[row * shape[0] + i]);
        }
    }
    return out;
}

Vector extremes(In values, const Shape& shape, const Shape& blocks) {
    double sum = 0;
    Index count = 0;
    for (const double value : values) {
        sum += std::isnan(value) ? 0 : value;
        count += std::isnan(value) ? 0 : 1;
    }
    const double mean = sum / count;
    Envelope range = envelope(values, shape, blocks);
    for (std::size_t i = 0; i < range.low.size(); ++i) {
        if (range.high[i] - mean > mean - range.low[i]) {
            range.low[i] = range.high[i];
        }
    }
    return std::move(range.low);
}

std::vector<Index> landmarks(In values, Index most) {
    const Index count = std::ssize(values);
    if (count == 0) {
        return {};
    }
    std::vector<Index> kept{0, count - 1};
    const Index stretches = std::min(count, most / 2);
    for (Index s = 0; s < stretches; ++s) {
        const auto [least, greatest] = std::minmax_element(
            values.begin() + s * count / stretches, values.begin() + (s + 1) * count / stretches);
        kept.insert(kept.end(), {least - values.begin(), greatest - values.begin()});
    }
    std::ranges::sort(kept);
    kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
    return kept;
}

Packed pack(In values, int width) {
    double low = unbounded;
    double high = -unbounded;
    for (const double value : values) {
        if (std::isfinite(value)) {
            low = std::min(low, value);
            high = std::max(high, value);
        }
    }
    if (low > high) {
        low = high = 0;
    }
    const long missing = (1L << 8 * width) - 1;
    const double half_range = high / 2 - low / 2;  // The whole range may overflow.
    std::vector<std::uint8_t> bytes;
    for (const double value : values) {
        const double fraction = half_range > 0 ? (value / 2 - low / 2) / half_range : 0;
        const long code = std::isfinite(value) ? std::lround(fraction * (missing - 1)) : missing;
        for (int byte = 0; byte < width; ++byte) {
            bytes.push_back(code >> 8 * byte & 255);
        }
    }
    return {low, high, width, to_base64(bytes)};
}

}  // namespace phisd::report
