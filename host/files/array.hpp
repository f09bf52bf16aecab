// Arrays of numbers, and the files that hold them.
#pragma once

#include <phisd/core/block.hpp>

#include <filesystem>
#include <string>

namespace phisd::host {

using Shape = std::vector<Index>;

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

// The readers throw BadInput naming the file, the place and the cause.

/// A .npy or a text file, told apart by their contents.
Array read_array(const std::filesystem::path& file, Expected expected = {});

/// Floats or integers, in either byte order and in C or Fortran order.
Array parse_npy(std::string_view bytes, const std::string& name);

/// A row, column or grid of numbers, as NumPy, MATLAB, Fortran, R or a spreadsheet save it.
Array parse_table(std::string_view bytes, const std::string& name, Expected expected = {});

/// What precedes the values of a float64 .npy file in C order.
std::string npy_header(const Shape& shape);

/// "80 x 80".
std::string format_shape(const Shape& shape);

}  // namespace phisd::host
