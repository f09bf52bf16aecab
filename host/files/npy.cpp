// NumPy's .npy format, versions 1 to 3.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/core/status.hpp>

#include <bit>
#include <cmath>

#include "files/array.hpp"
#include "files/text.hpp"

namespace phisd::host {
namespace {

constexpr std::size_t most_npy_axes = 64;  ///< NumPy's own limit.

struct NpyLayout {
    char kind = 'f';
    std::size_t width = 8;
    bool big_endian = false;
    bool fortran_order = false;
    Shape shape;
    std::string_view data;
};

[[noreturn]] void refuse_npy(const std::string& name, const std::string& cause) {
    throw BadInput(fmt::format("{}: {}; save it again with numpy.save", name, cause));
}

std::uint64_t load_unsigned(std::string_view bytes, bool big_endian) {
    std::uint64_t bits = 0;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
        bits = bits << 8 | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
    }
    return bits;
}

/// The header from the start of that key's value onwards.
std::string_view npy_field(std::string_view header, std::string_view key, const std::string& name) {
    const std::size_t colon = header.find(':', header.find(key));
    if (colon == std::string::npos) {
        refuse_npy(name, fmt::format("the header has no '{}'", key));
    }
    return trim(header.substr(colon + 1));
}

void read_npy_type(std::string_view field, NpyLayout& layout, const std::string& name) {
    const bool quoted = field.starts_with('\'') || field.starts_with('"');
    const std::string_view type = quoted ? field.substr(1, field.find(field[0], 1) - 1) : "records";
    for (const std::string_view known :
         {"f8", "f4", "i8", "i4", "i2", "i1", "u8", "u4", "u2", "u1", "b1"}) {
        if (type.size() == 3 && type.ends_with(known) && type.find_first_of("<>|=") == 0) {
            layout.big_endian = type[0] == '>';
            layout.kind = type[1];
            layout.width = type[2] - '0';
            return;
        }
    }
    throw BadInput(
        fmt::format("{} holds values of type '{}'; save real numbers as float64 or float32", name,
                    excerpt(type)));
}

Shape read_npy_shape(std::string_view field, const std::string& name) {
    const std::size_t end = field.find(')');
    if (!field.starts_with('(') || end == std::string::npos) {
        refuse_npy(name, "the header's shape is no tuple");
    }
    auto parts = split(field.substr(1, end - 1), ',');
    if (trim(parts.back()).empty()) {
        parts.pop_back();
    }
    Shape shape;
    for (std::string_view part : parts) {
        part = trim(part);
        part.remove_suffix(part.ends_with('L') ? 1 : 0);  // From Python 2.
        const Index length = parse_integer<Index>(part).value_or(-1);
        if (length < 0 || shape.size() == most_npy_axes) {
            refuse_npy(name, "the header's shape is damaged");
        }
        shape.push_back(length);
    }
    return shape;
}

NpyLayout read_npy_layout(std::string_view bytes, const std::string& name) {
    constexpr std::size_t length_at = 8;
    if (!bytes.starts_with(npy_magic) || bytes.size() < length_at + 4) {
        refuse_npy(name, "the header is cut short");
    }
    const int version = static_cast<unsigned char>(bytes[npy_magic.size()]);
    if (version < 1 || version > 3) {
        refuse_npy(name, fmt::format("the format has version {}, not 1 to 3", version));
    }
    const std::size_t length_width = version == 1 ? 2 : 4;
    const std::uint64_t length = load_unsigned(bytes.substr(length_at, length_width), false);
    bytes.remove_prefix(length_at + length_width);
    if (length > bytes.size()) {
        refuse_npy(name, "the header is cut short");
    }
    const std::string_view header = bytes.substr(0, length);
    NpyLayout layout{.data = bytes.substr(length)};
    read_npy_type(npy_field(header, "descr", name), layout, name);
    layout.shape = read_npy_shape(npy_field(header, "shape", name), name);
    const std::string_view order = npy_field(header, "fortran_order", name);
    layout.fortran_order = order.starts_with("True");
    if (!layout.fortran_order && !order.starts_with("False")) {
        refuse_npy(name, "the header's fortran_order is neither True nor False");
    }
    return layout;
}

double load_npy_value(const NpyLayout& layout, std::size_t place) {
    const std::uint64_t bits =
        load_unsigned(layout.data.substr(place * layout.width, layout.width), layout.big_endian);
    if (layout.kind == 'f') {
        return layout.width == 8 ? std::bit_cast<double>(bits)
                                 : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
    }
    const std::size_t unused = 64 - 8 * layout.width;
    return layout.kind == 'i'
               ? static_cast<double>(static_cast<std::int64_t>(bits << unused) >> unused)
               : static_cast<double>(bits);
}

/// Where Fortran order keeps the entry that C order has at `place`.
std::size_t fortran_place(const Shape& shape, std::size_t place) {
    std::size_t stored = 0;
    for (auto length = shape.rbegin(); length != shape.rend(); ++length) {
        stored = stored * *length + place % *length;
        place /= *length;
    }
    return stored;
}

}  // namespace

Array parse_npy(std::string_view bytes, const std::string& name, Slice slice) {
    const NpyLayout layout = read_npy_layout(bytes, name);
    auto needed = static_cast<double>(layout.width);  // A double cannot wrap round.
    for (const Index length : layout.shape) {
        needed *= static_cast<double>(length);
    }
    if (needed != static_cast<double>(layout.data.size())) {
        refuse_npy(name,
                   fmt::format("the shape {} needs {} bytes of data, but there are {}",
                               excerpt(format_shape(layout.shape)), needed, layout.data.size()));
    }
    if (layout.data.empty()) {
        throw BadInput(name + " holds no numbers");
    }
    slice = slice.within(static_cast<Index>(layout.data.size() / layout.width));
    Array array{layout.shape, Vector(slice.count)};
    for (Index i = slice.first; double& value : array.values) {
        value = load_npy_value(layout, layout.fortran_order ? fortran_place(layout.shape, i) : i);
        if (!std::isfinite(value)) {
            throw BadInput(fmt::format("{}: entry {} (from 0) is {}; every value must be finite",
                                       name, i, std::isnan(value) ? "NaN" : "infinite"));
        }
        ++i;
    }
    return array;
}

std::string npy_header(const Shape& shape) {
    constexpr std::size_t alignment = 64;
    constexpr std::size_t preamble = 10;
    std::string fields =
        fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}{}), }}",
                    fmt::join(shape, ", "), shape.size() == 1 ? "," : "");
    fields.append(alignment - 1 - (preamble + fields.size()) % alignment, ' ');
    fields += '\n';
    return std::string(npy_magic) + '\1' + '\0' + static_cast<char>(fields.size() % 256) +
           static_cast<char>(fields.size() / 256) + fields;
}

std::string format_shape(const Shape& shape) {
    return shape.empty() ? "1" : fmt::format("{}", fmt::join(shape, " x "));
}

}  // namespace phisd::host
