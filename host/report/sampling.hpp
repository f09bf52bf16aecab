// Makes long vectors small enough for a page.
#pragma once

#include <phisd/core/block.hpp>

#include <array>
#include <string>

namespace phisd::report {

/// Points along three axes, the first varying fastest.
using Shape = std::array<Index, 3>;

/// A shape of at most `most` points. The longest axes give way first.
Shape coarse_shape(Shape shape, Index most);

/// The least and the greatest value in each block, so that no spike is lost.
struct Envelope {
    Vector low;
    Vector high;
};
Envelope envelope(In values, const Shape& shape, const Shape& blocks);

/// Of each block's values, the one farthest from the mean of all.
Vector extremes(In values, const Shape& shape, const Shape& blocks);

/// Ascending positions in `values`: both ends, and the extremes of each of `most` / 2 stretches.
std::vector<Index> landmarks(In values, Index most);

/// Values as little-endian integers of `width` bytes that span `low` to `high`, in base 64.
/// The greatest integer stands for a value that is not finite.
struct Packed {
    double low = 0;
    double high = 0;
    int width = 1;
    std::string base64;
};
Packed pack(In values, int width);

}  // namespace phisd::report
