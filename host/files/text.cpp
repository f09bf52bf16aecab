#include "files/text.hpp"

#include <fmt/format.h>
#include <phisd/core/status.hpp>

#include <algorithm>
#include <array>

namespace phisd::host {
namespace {

using namespace std::string_view_literals;

struct Encoding {
    std::size_t width = 1;  ///< Bytes in a code unit.
    bool big_endian = false;
};

Encoding detect_encoding(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
        return {4, bytes[0] == 0};
    }
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return {2, bytes[0] == '\xFE'};
    }
    // UTF-16 without a mark: in mostly Latin text, most characters have a zero high byte.
    const std::size_t sample = std::min<std::size_t>(bytes.size() / 2, 256);
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < 2 * sample; ++i) {
        zeros[i % 2] += bytes[i] == 0 ? 1 : 0;
    }
    const auto [fewer, more] = std::minmax(zeros[0], zeros[1]);
    return more > sample / 2 && fewer <= sample / 16 ? Encoding{2, zeros[0] > zeros[1]}
                                                     : Encoding{};
}

void append_utf8(std::string& text, char32_t code) {
    const int trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
    text += static_cast<char>(lead[trailing] | code >> (6 * trailing));
    for (int i = trailing - 1; i >= 0; --i) {
        text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
    }
}

std::string wide_to_utf8(std::string_view bytes, Encoding encoding, const std::string& name) {
    if (bytes.size() % encoding.width != 0) {
        throw BadInput(name + " ends in the middle of a character; save it again as UTF-8");
    }
    std::string text;
    char32_t high_surrogate = 0;
    for (std::size_t at = 0; at < bytes.size(); at += encoding.width) {
        char32_t code = 0;
        for (std::size_t i = 0; i < encoding.width; ++i) {
            const char byte = bytes[at + (encoding.big_endian ? i : encoding.width - 1 - i)];
            code = code << 8 | static_cast<unsigned char>(byte);
        }
        if (code >= 0xD800 && code < 0xDC00) {
            high_surrogate = code - 0xD800;
        } else if (code >= 0xDC00 && code < 0xE000) {
            append_utf8(text, 0x10000 + (high_surrogate << 10) + (code - 0xDC00));
        } else {
            append_utf8(text, code);
        }
    }
    return text;
}

std::string plain_characters(std::string_view text) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 15> replacements{{
        {"\r\r\n", "\n"},
        {"\r\n", "\n"},
        {"\r", "\n"},
        {"\x1A", ""},
        {"\uFEFF", ""},
        {"\u200B", ""},
        {"\u00A0", " "},
        {"\u202F", " "},
        {"\u3000", " "},
        {"\u2212", "-"},
        {"\u2013", "-"},
        {"\u201C", "\""},
        {"\u201D", "\""},
        {"\u2018", "'"},
        {"\u2019", "'"},
    }};
    std::string plain;
    plain.reserve(text.size());
    while (!text.empty()) {
        std::pair replacement{text.substr(0, 1), text.substr(0, 1)};
        if (text[0] < ' ' || text[0] > '~') {
            const auto* found =
                std::find_if(replacements.begin(), replacements.end(),
                             [&](const auto& each) { return text.starts_with(each.first); });
            replacement = found == replacements.end() ? replacement : *found;
        }
        plain += replacement.second;
        text.remove_prefix(replacement.first.size());
    }
    return plain;
}

void refuse_known_binary(std::string_view bytes, const std::string& name) {
    constexpr std::array<std::pair<std::string_view, std::string_view>, 5> formats{{
        {"PK\3\4",
         "a ZIP archive, such as .npz or .xlsx; save one array with numpy.save, or as CSV"},
        {"\x1F\x8B", "compressed; unpack it with gunzip"},
        {"MATLAB 5.0 MAT", "a MAT-file; save it with writematrix"},
        {"MATLAB 7.3 MAT", "a MAT-file; save it with writematrix"},
        {"\x89HDF", "an HDF5 file; save one array with numpy.save"},
    }};
    for (const auto& [magic, advice] : formats) {
        if (bytes.starts_with(magic)) {
            throw BadInput(fmt::format("{} is {}", name, advice));
        }
    }
}

}  // namespace

std::string decode_text(std::string_view bytes, const std::string& name) {
    refuse_known_binary(bytes, name);
    const Encoding encoding = detect_encoding(bytes);
    std::string text = encoding.width == 1 ? plain_characters(bytes)
                                           : plain_characters(wide_to_utf8(bytes, encoding, name));
    if (const std::size_t zero = text.find('\0'); zero != std::string::npos) {
        const std::size_t line = 1 + std::count(text.data(), text.data() + zero, '\n');
        throw BadInput(line_of(name, line) + ": a zero byte; the file is binary or damaged");
    }
    return text;
}

std::string printable(std::string_view text) {
    std::string shown(text);
    std::replace_if(
        shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
    return shown;
}

std::string excerpt(std::string_view text, std::size_t longest) {
    std::string shown;
    for (std::size_t at = 0; at < text.size();) {
        // A byte that starts no UTF-8 character is shown by its code.
        const auto lead = static_cast<unsigned char>(text[at]);
        const std::size_t length = lead < 0x80   ? 1
                                   : lead < 0xC2 ? 0
                                   : lead < 0xE0 ? 2
                                   : lead < 0xF0 ? 3
                                   : lead < 0xF5 ? 4
                                                 : 0;
        const std::string_view character = text.substr(at, length);
        const bool valid = length > 0 && character.size() == length &&
                           std::all_of(character.begin() + 1, character.end(),
                                       [](char c) { return (c & 0xC0) == 0x80; });
        if (at >= longest) {
            return shown + "...";
        }
        shown += valid ? printable(character) : fmt::format("\\x{:02x}", lead);
        at += valid ? length : 1;
    }
    return shown;
}

std::string line_of(const std::string& name, std::size_t line) {
    return fmt::format("{}, line {}", name, line);
}

std::string csv_cell(double value) { return std::isnan(value) ? "" : fmt::format("{}", value); }

std::string format_bytes(double bytes) {
    return bytes < 1e9 ? fmt::format("{:.0f} MB", bytes / 1e6)
                       : fmt::format("{:.1f} GB", bytes / 1e9);
}

}  // namespace phisd::host
