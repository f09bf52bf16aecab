// Arrays of numbers, and the files that hold them.
#pragma once

#include <phisd/core/block.hpp>

#include <algorithm>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>

namespace phisd::host {

using Shape = std::vector<Index>;

inline constexpr std::string_view npy_magic = "\x93NUMPY";

struct Array {
    Shape shape;    ///< For text, (rows, columns); one length if the last row is shorter.
    Vector values;  ///< In C order, and finite.
    bool from_text = false;
};

/// What the caller hopes to find. It settles what text leaves open: whether "1,5" is one number or
/// two, and whether 0, 1, 2, ... are labels.
struct Expected {
    Index values = 0;   ///< In all; 0 if unknown.
    Index columns = 0;  ///< In each row; 0 if unknown.
};

/// The entries of a state that this process holds; by default, all.
struct Slice {
    Index first = 0;
    Index count = std::numeric_limits<Index>::max();

    /// As far as an array of that many entries reaches.
    [[nodiscard]] Slice within(Index size) const {
        return {std::min(first, size), std::min(count, size - std::min(first, size))};
    }

    [[nodiscard]] Vector of(Vector whole) const {
        const Slice own = within(std::ssize(whole));
        if (own.count == std::ssize(whole)) {
            return whole;
        }
        return {whole.begin() + own.first, whole.begin() + own.first + own.count};
    }
};

// The readers throw BadInput naming the file, the place and the cause.

/// A .npy or a text file, told apart by their contents.
Array read_array(const std::filesystem::path& file, Expected expected = {});

/// Floats or integers, in either byte order and in C or Fortran order.
Array parse_npy(std::string_view bytes, const std::string& name, Slice slice = {});

/// The shape of a .npy file with that slice of its values; the others are not touched. Empty for
/// any other file, and for a pipe.
std::optional<Array> read_npy_slice(const std::filesystem::path& file, Slice slice);

/// A row, column or grid of numbers, as NumPy, MATLAB, Fortran, R or a spreadsheet save it.
Array parse_table(std::string_view bytes, const std::string& name, Expected expected = {});

/// What precedes the values of a float64 .npy file in C order.
std::string npy_header(const Shape& shape);

/// "80 x 80".
std::string format_shape(const Shape& shape);

}  // namespace phisd::host
