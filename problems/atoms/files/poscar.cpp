// VASP's POSCAR and CONTCAR, and XDATCAR, which repeats their parts.
#include "formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace phisd::atoms {

namespace {

/// VASP tells its keywords by this alone.
char initial(std::string_view line) { return lower_case(trim(line).substr(0, 1)).c_str()[0]; }

class PoscarReader {
public:
    explicit PoscarReader(Lines& lines) : lines_(lines) {}

    void read(const FrameVisitor& visit) {
        read_header();
        do {
            visit(read_positions());
        } while (find_next_frame());
    }

private:
    /// Velocities and the data of a restart do not bear on a search.
    bool find_next_frame() {
        for (; lines_.has(); lines_.skip()) {
            if (is_poscar(lines_)) {
                read_header();
                return true;
            }
            if (mentions(lines_.peek(), "configuration=")) {
                return true;
            }
            if (!lines_.row().empty() && is_one_of(lower_case(lines_.row()[0]), "direct")) {
                lines_.fail("more positions follow, without a header that can be read");
            }
        }
        return false;
    }

    void read_header() {
        const std::string title = lines_.peek();
        lines_.skip();
        header_ = title + "\n1.0\n";
        read_cell();
        read_species(title);
        selective_ = initial(lines_.peek()) == 's';
        lines_.skip(selective_ ? 1 : 0);
        header_ += selective_ ? "Selective dynamics\nDirect\n" : "Direct\n";
    }

    /// One factor, one for each of x, y and z, or minus the volume.
    void read_cell() {
        const Index line = lines_.number();
        const Words words = lines_.required_row("the scale");
        const Index factors = leading_numbers(words);
        const double first = lines_.real(words[0]);
        scale_ = factors == 3 ? lines_.vector(words, 0) : Vec3{first, first, first};
        if (factors == 3 ? std::min({scale_.x, scale_.y, scale_.z}) <= 0
                         : factors != 1 || first == 0) {
            lines_.fail("the scale must be a positive factor, three of them, or minus the volume");
        }
        lines_.skip();
        std::array<Vec3, 3> vectors;
        for (Vec3& vector : vectors) {
            const Words row = lines_.required_row("a vector of the cell");
            vector = lines_.vector(row, 0);
            if (leading_numbers(row) > 3) {
                lines_.fail("a vector of the cell has three numbers, and this has more");
            }
            lines_.skip();
        }
        if (first < 0) {
            const double volume = std::abs(dot(vectors[0], cross(vectors[1], vectors[2])));
            scale_ = std::cbrt(-first / volume) * Vec3{1, 1, 1};
        }
        empty_.periodic.fill(true);
        for (Index axis = 0; axis < 3; ++axis) {
            const Vec3 v = scaled(vectors[axis]);
            v.store(&empty_.cell[3 * axis]);
            header_ += fmt::format("{:24} {:24} {:24}\n", v.x, v.y, v.z);
        }
        require_cell(empty_, lines_, line + 1);
    }

    /// Before VASP 5 there was no line of species, and the title named them by custom.
    void read_species(const std::string& title) {
        species_.clear();
        for (Words row; leading_numbers(row = lines_.required_row("the numbers of atoms")) == 0;) {
            species_.insert(species_.end(), row.begin(), row.end());
            header_ += fmt::format(" {}\n", fmt::join(row, " "));
            lines_.skip();
        }
        counts_.clear();
        do {  // VASP wraps both lists after 20 entries.
            const std::vector<Index> row = lines_.counts("the numbers of atoms");
            counts_.insert(counts_.end(), row.begin(), row.end());
            header_ += fmt::format(" {}\n", fmt::join(row, " "));
            lines_.skip();
        } while (counts_.size() < species_.size() && leading_numbers(lines_.row()) > 0);
        if (species_.empty()) {
            species_ = split_row(title);
            species_.resize(counts_.size());
            if (!std::ranges::all_of(species_, atomic_number)) {
                for (std::size_t k = 0; k < species_.size(); ++k) {
                    species_[k] = species_.size() == 1 ? "X" : std::to_string(k + 1);
                }
            }
        } else if (species_.size() != counts_.size()) {
            lines_.fail(lines_.number() - 1, fmt::format("{} numbers of atoms for {} species",
                                                         counts_.size(), species_.size()));
        }
        for (std::string& name : species_) {  // As in "Na_pv/6a2f546d", from the potential's name.
            name = name.substr(0, name.find_first_of("_/", 1));
        }
    }

    Frame read_positions() {
        const char mode = initial(lines_.peek());
        cartesian_ = mode == 'c' || mode == 'k';
        if (!cartesian_ && mode != 'd' && mode != 'f' && mode != 0) {
            lines_.fail("expected Direct or Cartesian, found " + shown(lines_.peek()));
        }
        lines_.skip();
        Frame frame{.structure = empty_, .source = Template{"vasp", true, {header_}}};
        for (std::size_t kind = 0; kind < counts_.size(); ++kind) {
            for (Index k = 0; k < counts_[kind]; ++k) {
                frame.source->text.push_back(read_atom(species_[kind], frame));
            }
        }
        if (leading_numbers(lines_.row()) >= 3 && !is_poscar(lines_)) {
            lines_.fail(fmt::format("more atoms than the {} announced; correct those numbers",
                                    frame.structure.count()));
        }
        frame.structure.hold_along_cell();
        return frame;
    }

    /// Returns what follows the position in a result.
    std::string read_atom(const std::string& species, Frame& frame) {
        const Words words = lines_.required_row(
            fmt::format("the position of atom {}", frame.structure.count() + 1));
        const Vec3 p = lines_.vector(words, 0);
        Held held = 0;
        std::string flags;
        if (selective_ && words.size() < 6) {
            lines_.fail("Selective dynamics needs three flags, T or F, after each position");
        }
        for (Index axis = 0; selective_ && axis < 3; ++axis) {
            const bool moves = lines_.flag(words[3 + axis]);
            held |= moves ? 0 : 1 << axis;
            flags += moves ? " T" : " F";
        }
        // A species may follow, and F may be fluorine.
        if (!selective_ && frame.notices.empty() && words.size() > 3 &&
            (parse_real(words[3]) || (words.size() > 5 && parse_flag(words[3])))) {
            frame.notices.push_back(lines_.at(
                0, "the columns after the third are not read; flags need 'Selective dynamics'"));
        }
        const Vec3 position = cartesian_
                                  ? scaled(p)
                                  : p.x * empty_.cell_vector(0) + p.y * empty_.cell_vector(1) +
                                        p.z * empty_.cell_vector(2);
        frame.add_atom(species, position, held, lines_.number());
        lines_.skip();
        return flags + '\n';
    }

    [[nodiscard]] Vec3 scaled(Vec3 v) const {
        return {scale_.x * v.x, scale_.y * v.y, scale_.z * v.z};
    }

    Lines& lines_;
    Structure empty_;     ///< The cell, without atoms.
    std::string header_;  ///< As a result has it.
    Vec3 scale_;
    Words species_;
    std::vector<Index> counts_;
    bool selective_ = false;
    bool cartesian_ = false;
};

}  // namespace

bool is_poscar(Lines& lines) {
    const auto numbers = [&](Index line) { return leading_numbers(lines.row(line)); };
    if (numbers(1) == 0 || numbers(2) < 3 || numbers(3) < 3 || numbers(4) < 3) {
        return false;
    }
    const Index counts = numbers(5) > 0 ? 5 : 6;
    const Index mode = counts + (initial(lines.peek(counts + 1)) == 's' ? 2 : 1);
    return numbers(counts) > 0 && parse_integer<int>(lines.row(counts)[0]) &&
           std::string_view("cdk").find(initial(lines.peek(mode))) != std::string_view::npos &&
           numbers(mode + 1) >= 3 && (counts == 6 || mode > 6 || lines.row(mode).size() < 4);
}

void read_poscar(Lines& lines, const FrameVisitor& visit) { PoscarReader(lines).read(visit); }

}  // namespace phisd::atoms
