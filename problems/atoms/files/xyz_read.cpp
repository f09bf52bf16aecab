// The frames of an XYZ file, and what stands between them.
#include "formats.hpp"
#include "xyz_columns.hpp"
#include "xyz_comment.hpp"

#include <fmt/format.h>

#include <cctype>
#include <utility>

namespace phisd::atoms {

namespace {

/// Three numbers, after at most two other words.
bool is_atom_row(const Words& words) {
    return leading_numbers(words) >= 3 || leading_numbers(words, 1) >= 3 ||
           (leading_numbers(words, 2) >= 3 && parse_real(words[0]));
}

/// Gaussian and MOPAC list the cell's vectors as atoms "Tv", and ADF and ASE as "VEC1".
bool is_cell_row(const Words& words) {
    return words.size() >= 4 && words[0].size() <= 7 && !parse_real(words[0]) &&
           is_one_of(lower_case(words[0]), "tv|vec|vec1|vec2|vec3|vector1|vector2|vector3");
}

class XyzReader {
public:
    explicit XyzReader(Lines& lines) : lines_(lines) {}

    void read(const FrameVisitor& visit) {
        bool had_cell = false;
        for (bool more = skip_blanks(); more;) {
            const Index line = lines_.number();
            read_frame();
            const bool has_cell = frame_.structure.cell != Cell{};
            if (had_cell && !has_cell) {
                frame_.notices.push_back(
                    lines_.at(line, "this frame has no cell, though an earlier one has"));
            }
            had_cell = had_cell || has_cell;
            more = find_next_frame();
            visit(std::exchange(frame_, {}));
        }
    }

private:
    /// Comments too. Returns whether there is more to read.
    bool skip_blanks() {
        for (; lines_.has() && is_blank(); lines_.skip()) {
            if (!noted_comment_ && !lines_.peek().empty() && may_state_cell(lines_.peek())) {
                frame_.notices.push_back(unread_cell_notice(lines_));
                noted_comment_ = true;
            }
        }
        return lines_.has();
    }

    /// Most lines begin with a letter or digit, and need not be split to tell.
    bool is_blank() {
        const std::string_view text = trim(lines_.peek());
        return (text.empty() || std::isalnum(static_cast<unsigned char>(text[0])) == 0) &&
               lines_.row().empty();
    }

    /// A count, alone or with a title or a box. An atom's row may begin with an integer too.
    bool at_header() {
        const Words words = lines_.row();
        if (words.empty() || !parse_integer<Index>(words[0])) {
            return false;
        }
        const Words first_atom = lines_.row(2);
        if (!is_atom_row(words)) {
            return words.size() == 1 || is_atom_row(first_atom) || is_atom_row(lines_.row(1));
        }
        return !is_atom_row(lines_.row(1)) && is_atom_row(first_atom) && !parse_real(first_atom[0]);
    }

    /// Skips separators and remarks, but nothing that could be an atom or a cell's vector.
    bool find_next_frame() {
        bool noted = false;
        for (; skip_blanks() && !at_header(); lines_.skip()) {
            const Words words = lines_.row();
            if (is_atom_row(words) || (words.size() == 4 && leading_numbers(words, 1) == 2 &&
                                       atomic_number(words[0]) > 0)) {
                lines_.fail(
                    fmt::format("more atoms than the {} announced; correct that count, or "
                                "if this is a cell, give it as Lattice=\"...\"",
                                frame_.structure.count()));
            }
            if (may_state_cell(lines_.peek()) && !std::exchange(noted_comment_, true)) {
                frame_.notices.push_back(unread_cell_notice(lines_));
            } else if (!std::exchange(noted, true)) {
                frame_.notices.push_back(lines_.at(
                    0, "the text after the atoms is not read, from " + shown(lines_.peek())));
            }
        }
        return lines_.has();
    }

    void read_frame() {
        const Index header = lines_.number();
        rows_.clear();
        vectors_.clear();
        layout_.reset();
        comment_ = {};
        if (is_heading_of_columns()) {
            lines_.skip();
            skip_blanks();
        }
        if (!at_header() && is_atom_row(lines_.row())) {
            read_bare_rows();
        } else {
            read_counted_rows();
        }
        if (rows_.empty()) {
            lines_.fail(header, "the frame has a cell and no atoms");
        }
        set_cell(header + 1);
        add_atoms(rows_, choose_layout(), lines_, frame_);
        noted_comment_ = false;
    }

    /// As in a spreadsheet's "element,x,y,z".
    bool is_heading_of_columns() {
        const Words words = split_row(lower_case(lines_.peek()));
        const Words axes{"x", "y", "z"};
        return (words.size() == 3 || words.size() == 4) &&
               std::equal(axes.rbegin(), axes.rend(), words.rbegin());
    }

    /// Many formats are rows of numbers too, so a file without a count must be a plain table.
    void read_bare_rows() {
        const Words first = lines_.row();
        while (skip_blanks()) {
            const Words words = lines_.row();
            if (is_one_of(words[0], "lattice_vector|atom_frac")) {
                lines_.fail(shown(words[0]) + " is no species");
            }
            if (parse_real(first[0]) && words.size() != first.size() && !is_cell_row(words)) {
                lines_.fail(fmt::format("expected an atom in {} columns, found {}{}", first.size(),
                                        words.size(), advice_on_numbers(words)));
            }
            take_row();
        }
    }

    void read_counted_rows() {
        const Index header = lines_.number();
        const Words words = lines_.required_row("the number of atoms");
        const Index count = parse_integer<Index>(words[0]).value_or(0);
        if (count <= 0) {
            lines_.fail("expected the number of atoms, found " + shown(words[0]));
        }
        if (words.size() > 1 || mentions(lines_.peek(), "#")) {
            if (may_state_cell(lines_.peek())) {
                frame_.notices.push_back(unread_cell_notice(lines_));
            } else if (mentions(lines_.peek(), "reduced")) {
                lines_.fail("the positions are fractional; give Cartesian ones");
            }
        }
        lines_.skip();
        if (lines_.has() && !lacks_comment(count)) {
            comment_ = read_xyz_comment(lines_, frame_.notices);
            if (comment_.properties) {
                layout_ = declared_layout(*comment_.properties, lines_, frame_.notices);
            }
            lines_.skip();
        }
        // The rows of the cell's vectors may be counted or not.
        while (std::ssize(rows_) < count && skip_blanks() &&
               (std::ssize(rows_) + std::ssize(vectors_) < count || is_atom_row(lines_.row())) &&
               (vectors_.empty() || !at_header())) {
            take_row();
        }
        if (const Index found = std::ssize(rows_) + std::ssize(vectors_); found < count) {
            lines_.fail(header, fmt::format("{} atoms are announced, but the {} ends after {}",
                                            count, lines_.has() ? "frame" : "file", found));
        }
        while (skip_blanks() && is_cell_row(lines_.row())) {
            take_row();
        }
    }

    /// Whether exactly `count` atoms start here, the first where the comment should be.
    bool lacks_comment(Index count) {
        const Words first = lines_.row();
        if (!is_atom_row(first) || first[0].ends_with('=')) {
            return false;
        }
        const auto is_like_first = [&](const Words& words) {
            // Tinker's rows begin with a number and a species, and end in a list of bonds.
            const bool listed = !parse_real(first[1]) && !parse_real(words[1]);
            return listed || (words.size() == first.size() &&
                              parse_real(words[0]).has_value() == parse_real(first[0]).has_value());
        };
        Index atoms = 0;
        Index vectors = 0;
        for (Index line = 0; atoms <= count && lines_.has(line); ++line) {
            const Words words = lines_.row(line);
            if (!words.empty() && !is_atom_row(words)) {
                break;
            }
            if (!words.empty() && !is_cell_row(words) && !is_like_first(words)) {
                return false;
            }
            (is_cell_row(words) ? vectors : atoms) += words.empty() ? 0 : 1;
        }
        return atoms == count || atoms + vectors == count;
    }

    void take_row() {
        // By the specification only blanks separate, and a string may hold any other character.
        Words words = layout_ ? split_words(lines_.peek(), " \t") : Words{};
        const auto is_cell_of_a_table = [](const std::string& word) {
            return word.ends_with(',') || word.ends_with(';') || word.ends_with('"');
        };
        if (!layout_ || std::ssize(words) != layout_->width ||
            std::ranges::any_of(words, is_cell_of_a_table)) {
            words = lines_.row();
        }
        (is_cell_row(words) ? vectors_ : rows_).push_back({std::move(words), lines_.number()});
        lines_.skip();
    }

    void set_cell(Index comment_line) {
        Structure& structure = frame_.structure;
        structure.cell = comment_.cell.value_or(Cell{});
        structure.periodic.fill(comment_.cell.has_value());
        for (Index k = 0; k < std::ssize(vectors_); ++k) {
            const auto& [words, line] = vectors_[k];
            const char last = words[0].back();
            const Index axis = last >= '1' && last <= '3' ? last - '1' : k;
            if (k > 2 || words.size() != 4 || (structure.periodic[axis] && !comment_.cell)) {
                lines_.fail(line, "a cell has up to three different rows, each of three numbers");
            }
            constexpr double rounding = 1e-4;
            const Vec3 vector = lines_.vector(words, 1, line);
            if (!comment_.cell) {
                vector.store(&structure.cell[3 * axis]);
            } else if (norm(vector - structure.cell_vector(axis)) > rounding * norm(vector)) {
                lines_.fail(line, "this vector is not that of the comment's cell; remove one");
            }
            structure.periodic[axis] = true;
        }
        structure.periodic = comment_.periodic.value_or(structure.periodic);
        require_cell(structure, lines_, vectors_.empty() ? comment_line : vectors_[0].line);
    }

    XyzLayout choose_layout() {
        const auto wider = std::ranges::find_if(rows_, [&](const Row& row) {
            return layout_ && std::ssize(row.words) > layout_->width;
        });
        // Some programs write the usual Properties whatever their columns are.
        if (!layout_ || (wider != rows_.end() && layout_->width == 4 && layout_->position == 1)) {
            return inferred_layout(rows_, lines_, frame_.notices);
        }
        if (wider != rows_.end()) {
            frame_.notices.push_back(lines_.at(
                wider->line, fmt::format("Properties names {} columns, and the rest is not read",
                                         layout_->width)));
        }
        return *layout_;
    }

    Lines& lines_;
    Frame frame_;
    XyzComment comment_;
    std::optional<XyzLayout> layout_;  ///< If the comment declares it.
    std::vector<Row> rows_;
    std::vector<Row> vectors_;
    bool noted_comment_ = false;
};

}  // namespace

void read_xyz(Lines& lines, const FrameVisitor& visit) { XyzReader(lines).read(visit); }

}  // namespace phisd::atoms
