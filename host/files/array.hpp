// Arrays of numbers, and the files that hold them.
#pragma once

#include <phisd/core/block.hpp>
#include <phisd/core/structure.hpp>

#include <algorithm>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>

namespace phisd::host {

using Shape = std::vector<Index>;

inline constexpr std::string_view npy_magic = "\x93NUMPY";

struct Array {
    Shape shape;    ///< For a table, (rows, columns); one length if the last row is shorter.
    Vector values;  ///< In C order, and finite.
    bool from_text = false;
    /// What the reader skipped, reordered or had to assume. The caller shows these.
    std::vector<std::string> notices;
};

/// What the caller hopes to find. It settles what text leaves open: whether "1,5" is one number or
/// two, whether 0, 1, 2, ... are labels, and which columns hold the unknowns.
struct Expected {
    Index values = 0;   ///< In all; 0 if unknown.
    Index columns = 0;  ///< In each row; 0 if unknown.
    const Grid* grid = nullptr;

    [[nodiscard]] bool fits(Index rows, Index width) const {
        return rows * width == values || width == columns;
    }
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

/// Numbers in a table or in brackets, as programs and spreadsheets save or print them. Columns that
/// name the unknowns come in the unknowns' order, and labels are left out.
Array parse_table(std::string_view bytes, const std::string& name, Expected expected = {});

/// Whether the text is brackets or assignments, such as "array([1., 2.])" or "x=1, y=2".
bool is_literal(std::string_view text);

/// What precedes the values of a float64 .npy file in C order.
std::string npy_header(const Shape& shape);

/// "80 x 80".
std::string format_shape(const Shape& shape);

}  // namespace phisd::host
