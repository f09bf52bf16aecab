#include "structure.hpp"
#include "words.hpp"

#include <phisd/authors/types.hpp>

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace phisd::atoms {

namespace {

/// Where a row holds what; -1 if it does not.
struct Layout {
    Index species = 0;
    Index position = 1;
    Index mask = -1;
    Index mask_width = 0;
    Index width = 4;
};

std::string read_bytes(const std::string& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                               std::fclose);
    std::string bytes;
    std::array<char, 4096> buffer{};
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
        bytes.append(buffer.data(), std::fread(buffer.data(), 1, buffer.size(), file.get()));
    }
    if (!file || std::ferror(file.get()) != 0) {
        throw plugin::BadInput(
            fmt::format("cannot read {}: {}", path, std::generic_category().message(errno)));
    }
    return bytes;
}

/// A word of the file, fit for a message.
std::string shown(std::string word) {
    constexpr std::size_t longest_shown = 30;
    word.resize(std::min(word.size(), longest_shown));
    std::ranges::replace_if(
        word, [](unsigned char c) { return std::isprint(c) == 0; }, '?');
    return "'" + word + "'";
}

class XyzReader {
public:
    explicit XyzReader(const std::string& path)
        : path_(path), lines_(split_lines(narrow(read_bytes(path)))) {}

    XyzFile read() {
        while (skip_blanks()) {
            read_frame();
        }
        if (file_.frames == 0) {
            throw plugin::BadInput(path_ + " holds no atoms");
        }
        return file_;
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        throw plugin::BadInput(fmt::format("{}, line {}: {}", path_, at_ + 1, cause));
    }

    [[nodiscard]] Words row(Index line) const {
        return line < std::ssize(lines_) ? split_row(lines_[line]) : Words{};
    }

    /// Whether there is more to read.
    bool skip_blanks() {
        while (at_ < std::ssize(lines_) && row(at_).empty()) {
            ++at_;
        }
        return at_ < std::ssize(lines_);
    }

    /// The layout of "x y z" or "species x y z ...", if the row is either.
    static std::optional<Layout> plain_layout(const Words& words) {
        const Layout layout = words.size() == 3 ? Layout{-1, 0, -1, 0, 3} : Layout{};
        const auto real = [&](Index k) { return parse_real(words[layout.position + k]); };
        return words.size() >= 3 && real(0) && real(1) && real(2) ? std::optional(layout)
                                                                  : std::nullopt;
    }

    void read_frame() {
        const Index header = at_;
        const Index before = file_.structure.count();
        file_ = {{}, {}, file_.frames + 1};
        layout_.reset();
        const Words words = row(at_);
        if (plain_layout(words)) {
            if (file_.frames > 1) {
                fail(fmt::format("more atoms than the {} announced; correct that count", before));
            }
            while (skip_blanks()) {
                read_atom();
            }
            return;
        }
        const Index count = parse_integer<Index>(words[0]).value_or(0);
        if (count <= 0) {
            fail("expected the number of atoms, found " + shown(words[0]));
        }
        ++at_;
        if (at_ < std::ssize(lines_) && !lacks_comment(count)) {
            read_comment(lines_[at_]);
            ++at_;
        }
        while (file_.structure.count() < count) {
            if (!skip_blanks()) {
                at_ = header;
                fail(fmt::format("{} atoms are announced, but the file ends after {}", count,
                                 file_.structure.count()));
            }
            read_atom();
        }
    }

    /// Whether exactly `count` atoms start here, the first where the comment should be.
    [[nodiscard]] bool lacks_comment(Index count) const {
        const Words first = row(at_);
        if (!plain_layout(first)) {
            return false;
        }
        Index atoms = 0;
        for (Index line = at_; line < std::ssize(lines_); ++line) {
            const Words words = row(line);
            if (!words.empty() && (words.size() != first.size() || !plain_layout(words))) {
                break;
            }
            atoms += words.empty() ? 0 : 1;
        }
        return atoms == count;
    }

    void read_comment(const std::string& line) {
        Structure& structure = file_.structure;
        if (const auto lattice = find_value(line, "lattice")) {
            const Words words = split_words(*lattice, " \t,[]");
            if (words.size() != structure.cell.size()) {
                fail(fmt::format("Lattice needs 9 numbers in quotes, found {}", words.size()));
            }
            std::ranges::transform(words, structure.cell.begin(),
                                   [&](const std::string& word) { return real(word); });
            structure.periodic.fill(true);
        }
        if (const auto pbc = find_value(line, "pbc")) {
            const Words words = split_words(*pbc, " \t,");
            if (words.size() != 1 && words.size() != 3) {
                fail("pbc needs three flags, such as pbc=\"T T F\"");
            }
            for (std::size_t axis = 0; axis < 3; ++axis) {
                structure.periodic[axis] = flag(words[axis % words.size()]);
            }
        }
        try {
            static_cast<void>(structure.lattice());
        } catch (const std::invalid_argument& error) {
            fail(std::string(error.what()) + "; correct Lattice or pbc");
        }
        if (const auto properties = find_value(line, "properties")) {
            layout_ = declared_layout(split_words(*properties, ":"));
        }
    }

    [[nodiscard]] Layout declared_layout(const Words& fields) const {
        Layout layout{-1, -1, -1, 0, 0};
        for (std::size_t k = 0; k < fields.size(); k += 3) {
            const int width =
                k + 2 < fields.size() ? parse_integer<int>(fields[k + 2]).value_or(0) : 0;
            const std::string& name = fields[k];
            if (width <= 0) {
                fail("Properties needs name:type:columns for " + shown(name));
            }
            if (name == "species" || (name == "z" && layout.species < 0)) {
                layout.species = layout.width;
            } else if ((name == "pos" || name == "positions") && width == 3) {
                layout.position = layout.width;
            } else if (name == "move_mask") {
                layout.mask = layout.width;
                layout.mask_width = width;
            }
            layout.width += width;
        }
        if (layout.position < 0) {
            fail("Properties lacks pos:R:3");
        }
        return layout;
    }

    void read_atom() {
        const Words words = row(at_);
        const Layout layout = layout_.value_or(plain_layout(words).value_or(Layout{}));
        layout_ = layout;
        if (std::ssize(words) < layout.width || (layout.width == 3 && words.size() > 3)) {
            fail(fmt::format("expected an atom in {} columns, found {}", layout.width,
                             words.size()));
        }
        Structure& structure = file_.structure;
        structure.species.push_back(layout.species < 0 ? "X" : words[layout.species]);
        structure.positions.push_back({real(words[layout.position]),
                                       real(words[layout.position + 1]),
                                       real(words[layout.position + 2])});
        Index held = 0;
        for (Index k = 0; k < layout.mask_width; ++k) {
            held += flag(words[layout.mask + k]) ? 0 : 1;
        }
        if (held != 0 && held != layout.mask_width) {
            fail("move_mask fixes only some of this atom's coordinates; fix all or none");
        }
        structure.fixed.push_back(held != 0 ? 1 : 0);
        file_.lines.push_back(++at_);
    }

    [[nodiscard]] double real(const std::string& word) const {
        if (const auto value = parse_real(word)) {
            return *value;
        }
        fail(shown(word) + " is not a finite number");
    }

    [[nodiscard]] bool flag(const std::string& word) const {
        if (const auto value = parse_flag(word)) {
            return *value;
        }
        fail(shown(word) + " is neither T nor F");
    }

    std::string path_;
    Words lines_;
    Index at_ = 0;
    XyzFile file_;
    std::optional<Layout> layout_;
};

}  // namespace

XyzFile read_xyz(const std::string& path) { return XyzReader(path).read(); }

}  // namespace phisd::atoms
