#include "ovf.hpp"

#include <fmt/format.h>
#include <phisd/text/numbers.hpp>
#include <phisd/text/words.hpp>

#include <bit>

namespace phisd::spins {

namespace {

using plugin::Index;

/// The format ignores case and blanks in these.
std::string as_keyword(std::string_view text) {
    std::string word = lower_case(text);
    std::erase_if(word, [](char c) { return c == ' ' || c == '\t' || c == '\r'; });
    return word;
}

/// For messages.
std::string legible(std::string_view text) {
    std::string shown(text.substr(0, 40));
    std::ranges::replace_if(
        shown, [](char c) { return c < ' ' || c > '~'; }, '?');
    return shown;
}

class OvfReader {
public:
    OvfReader(std::string_view bytes, const std::string& name) : rest_(bytes), name_(name) {}

    VectorField read() {
        const std::string first = as_keyword(line());
        if (first.find("#oommf") > std::string_view("\xEF\xBB\xBF").size()) {
            fail("it does not begin with '# OOMMF', so it is no OVF file");
        }
        const std::string kind = read_header();
        read_mesh();
        if (kind == "datatext" || kind == "datacsv") {
            read_text();
        } else if (kind == "databinary4") {
            read_binary<float, std::uint32_t>(1234567.0F);
        } else if (kind == "databinary8") {
            read_binary<double, std::uint64_t>(123456789012345.0);
        } else {
            fail(fmt::format("'{}' is no kind of data that OVF has", legible(kind)));
        }
        if (std::ssize(field_.values) != count_) {
            fail(fmt::format("it has {} values, and its mesh takes {}", field_.values.size(),
                             count_));
        }
        // Of this factor only the sign matters to unit vectors.
        const double sign = parse_finite(entry("valuemultiplier")).value_or(1) < 0 ? -1 : 1;
        for (double& value : field_.values) {
            value *= sign;
            if (!std::isfinite(value)) {
                fail(fmt::format("value {} is not finite", &value - field_.values.data() + 1));
            }
        }
        return std::move(field_);
    }

private:
    [[noreturn]] void fail(const std::string& reason) const {
        throw plugin::BadInput(name_ + ": " + reason);
    }

    std::string_view line() {
        const std::string_view whole = rest_.substr(0, rest_.find('\n'));
        rest_.remove_prefix(std::min(rest_.size(), whole.size() + 1));
        return whole;
    }

    [[nodiscard]] std::string entry(const std::string& key) const {
        const auto found = header_.find(key);
        return found == header_.end() ? "" : found->second;
    }

    /// Returns the kind of the data that follow it.
    std::string read_header() {
        while (!rest_.empty()) {
            std::string_view text = trim(line());
            text = text.substr(0, text.find("##"));
            const std::size_t colon = text.find(':');
            if (!text.starts_with('#') || colon == std::string::npos) {
                continue;
            }
            const std::string key = as_keyword(text.substr(1, colon - 1));
            const std::string_view value = trim(text.substr(colon + 1));
            if (key == "begin" && as_keyword(value).starts_with("data")) {
                return as_keyword(value);
            }
            header_[key] = value;
        }
        fail("it ends before '# Begin: Data'");
    }

    void read_mesh() {
        if (const std::string type = as_keyword(entry("meshtype")); type != "rectangular") {
            fail(fmt::format("its meshtype is '{}', and spins takes rectangular", legible(type)));
        }
        if (const std::string width = entry("valuedim"); !width.empty() && width != "3") {
            fail(fmt::format("its valuedim is {}, and a spin has 3", legible(width)));
        }
        double count = 3;
        for (int a = 0; a < 3; ++a) {
            const std::string axis(1, "xyz"[a]);
            field_.nodes[a] = parse_integer<Index>(entry(axis + "nodes")).value_or(0);
            if (field_.nodes[a] < 1) {
                fail(axis + "nodes is missing, or no number above 0");
            }
            count *= static_cast<double>(field_.nodes[a]);
            for (const char* key : {"min", "max", "base", "stepsize"}) {
                if (parse_finite(entry(axis + key))) {
                    field_.mesh[axis + key] = entry(axis + key);
                }
            }
        }
        if (count > static_cast<double>(rest_.size())) {
            fail(fmt::format("it is too short for the {:.0f} values that its mesh takes", count));
        }
        count_ = static_cast<Index>(count);
        if (const std::string unit = legible(entry("meshunit")); !unit.empty()) {
            field_.mesh["meshunit"] = unit;
        }
        field_.segments = parse_integer<Index>(entry("segmentcount")).value_or(1);
    }

    void read_text() {
        while (!rest_.empty()) {
            const std::string_view whole = line();
            const std::size_t mark = std::min(whole.find('#'), whole.size());
            std::string numbers(whole.substr(0, mark));
            std::ranges::replace_if(
                numbers, [](char c) { return c == ',' || c == '\t' || c == '\r'; }, ' ');
            for (const std::string_view word : split(numbers, ' ')) {
                if (const std::optional<double> value = parse_number(word)) {
                    field_.values.push_back(*value);
                } else if (!word.empty()) {
                    fail(fmt::format("'{}' among its data is no number", legible(word)));
                }
            }
            if (as_keyword(whole.substr(mark)).starts_with("#end:data")) {
                return;
            }
        }
        fail("it ends before '# End: Data'");
    }

    /// The first value is a known one, which shows the byte order: versions 1 and 2 differ in it.
    template <class Real, class Bits>
    void read_binary(Real control) {
        if (std::ssize(rest_) / static_cast<Index>(sizeof(Real)) <= count_) {
            fail(fmt::format("it is too short for the {} values that its mesh takes", count_));
        }
        const auto value = [&](Index i, bool big_endian) {
            Bits bits = 0;
            for (std::size_t b = 0; b < sizeof bits; ++b) {
                const std::size_t place = i * sizeof bits + (big_endian ? b : sizeof bits - 1 - b);
                bits = bits << 8U | static_cast<unsigned char>(rest_[place]);
            }
            return std::bit_cast<Real>(bits);
        };
        const bool big_endian = value(0, true) == control;
        if (value(0, big_endian) != control) {
            fail("its binary data do not begin with the control value");
        }
        for (Index i = 1; i <= count_; ++i) {
            field_.values.push_back(value(i, big_endian));
        }
        rest_ = trim(rest_.substr((count_ + 1) * sizeof(Real)));
        if (!as_keyword(line()).starts_with("#end:data")) {
            fail(fmt::format("'# End: Data' does not follow the {} values that its mesh takes",
                             count_));
        }
    }

    std::string_view rest_;
    const std::string& name_;
    std::map<std::string, std::string> header_;
    VectorField field_;
    Index count_ = 0;
};

}  // namespace

VectorField parse_ovf(std::string_view bytes, const std::string& name) {
    return OvfReader(bytes, name).read();
}

std::string format_ovf(const VectorField& field) {
    std::map<std::string, std::string> mesh = field.mesh;
    mesh.try_emplace("meshunit", "1");
    for (int a = 0; a < 3; ++a) {
        const std::string axis(1, "xyz"[a]);
        mesh[axis + "nodes"] = std::to_string(field.nodes[a]);
        mesh.insert({{axis + "min", "0"},
                     {axis + "max", mesh[axis + "nodes"]},
                     {axis + "base", "0.5"},
                     {axis + "stepsize", "1"}});
    }
    std::string text =
        "# OOMMF OVF 2.0\n# Segment count: 1\n# Begin: Segment\n# Begin: Header\n# Title: m\n"
        "# meshtype: rectangular\n# valuedim: 3\n# valuelabels: m_x m_y m_z\n# valueunits: 1 1 1\n";
    for (const auto& [key, value] : mesh) {
        text += fmt::format("# {}: {}\n", key, value);
    }
    text += "# End: Header\n# Begin: Data Text\n";
    for (std::size_t i = 0; i < field.values.size(); i += 3) {
        text += fmt::format("{:.17e} {:.17e} {:.17e}\n", field.values[i], field.values[i + 1],
                            field.values[i + 2]);
    }
    return text + "# End: Data Text\n# End: Segment\n";
}

}  // namespace phisd::spins
