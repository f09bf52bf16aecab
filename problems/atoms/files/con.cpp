// eOn's .con, by the specification of readcon-core. From version 2 on, line 2 is a JSON object.
#include "formats.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

namespace phisd::atoms {

namespace {

constexpr Index con_header_lines = 9;

class ConReader {
public:
    explicit ConReader(Lines& lines) : lines_(lines) {}

    Frame read() {
        copy_line();
        const Index metadata_line = lines_.number();
        const nlohmann::json metadata = read_metadata();
        read_cell(metadata, metadata_line);
        copy_line();
        copy_line();
        const Index components = lines_.counts("the number of components")[0];
        copy_row();
        counts_ = lines_.counts("the number of atoms of each component");
        if (std::ssize(counts_) != components) {
            lines_.fail(
                fmt::format("{} numbers of atoms for {} components", counts_.size(), components));
        }
        copy_row();
        copy_row();
        for (const Index count : counts_) {
            read_component(count);
        }
        skip_sections();
        frame_.source = std::move(source_);
        return std::move(frame_);
    }

private:
    void copy_line() {
        source_.text.back() += lines_.peek() + '\n';
        lines_.skip();
    }

    void copy_row() {
        source_.text.back() += fmt::format("{}\n", fmt::join(lines_.row(), " "));
        lines_.skip();
    }

    nlohmann::json read_metadata() {
        if (!trim(lines_.peek()).starts_with('{')) {
            copy_line();
            return nlohmann::json::object();
        }
        constexpr int deepest = 16;
        const auto metadata = nlohmann::json::parse(
            lines_.peek(), [](int depth, auto, auto&) { return depth < deepest; }, false);
        const auto version = metadata.find("con_spec_version");
        if (version == metadata.end() || (*version != 2 && *version != 3)) {
            lines_.fail("expected a JSON object whose con_spec_version is 2 or 3");
        }
        has_masks_ = true;
        // The other keys, such as the energy and the list of sections, are not true of a result.
        nlohmann::json kept;
        for (const char* key : {"con_spec_version", "units", "pbc", "lattice_vectors"}) {
            if (metadata.contains(key)) {
                kept[key] = metadata[key];
            }
        }
        source_.text.back() += kept.dump() + '\n';
        lines_.skip();
        return kept;
    }

    void read_cell(const nlohmann::json& metadata, Index metadata_line) {
        Structure& structure = frame_.structure;
        const Index line = lines_.number();
        const Vec3 lengths = lines_.vector(lines_.row(), 0);
        copy_row();
        const auto cell = cell_from_parameters(lengths, lines_.vector(lines_.row(), 0));
        copy_row();
        if (!cell) {
            lines_.fail(line, "no cell has these lengths and the next line's angles");
        }
        structure.cell = *cell;
        // ASE writes a length of 0 where there is no cell.
        structure.periodic = {lengths.x > 0, lengths.y > 0, lengths.z > 0};
        try {
            structure.periodic = metadata.value("pbc", structure.periodic);
            for (Index k = 0; metadata.contains("lattice_vectors") && k < 9; ++k) {
                structure.cell[k] = metadata["lattice_vectors"].at(k / 3).at(k % 3).get<double>();
            }
        } catch (const nlohmann::json::exception&) {
            lines_.fail(metadata_line, "pbc needs three flags, and lattice_vectors 3 x 3 numbers");
        }
        require_cell(structure, lines_, line);
    }

    void read_component(Index count) {
        const std::string species = element_symbol(lines_.required_row("a species")[0]);
        if (leading_numbers(lines_.row()) >= 3) {
            fail_for_surplus();
        }
        copy_row();
        if (!mentions(lines_.peek(), "coordinates")) {
            lines_.fail("expected 'Coordinates of Component', found " + shown(lines_.peek()));
        }
        copy_line();
        for (Index k = 0; k < count; ++k) {
            const Words words = lines_.required_row("an atom");
            const Vec3 position = lines_.vector(words, 0);
            const int most = has_masks_ ? all_held : 1;
            const int flag = words.size() > 3 ? parse_integer<int>(words[3]).value_or(-1) : -1;
            if (flag < 0 || flag > most) {
                lines_.fail(fmt::format("column 4 says what is held, and must be 0 to {}", most));
            }
            frame_.add_atom(species, position, flag * (all_held / most), lines_.number());
            source_.text.push_back(
                fmt::format(" {}\n", fmt::join(words.begin() + 3, words.end(), " ")));
            lines_.skip();
        }
    }

    /// Velocities, forces and the like each follow an empty line, in the coordinates' layout.
    void skip_sections() {
        if (leading_numbers(lines_.row()) >= 3 && !is_con(lines_)) {
            fail_for_surplus();
        }
        while (lines_.row().empty() && mentions(lines_.peek(2), "of component")) {
            lines_.skip(1 + 2 * std::ssize(counts_) + frame_.structure.count());
        }
        while (lines_.has() && lines_.row().empty() && !is_con(lines_)) {
            lines_.skip();
        }
    }

    [[noreturn]] void fail_for_surplus() const {
        lines_.fail("more atoms than the header announces; correct its numbers");
    }

    Lines& lines_;
    Frame frame_;
    Template source_{"con"};
    std::vector<Index> counts_;
    bool has_masks_ = false;  ///< Column 4 has a bit for each of x, y and z, and not one for all.
};

}  // namespace

bool is_con(Lines& lines) {
    return mentions(lines.peek(con_header_lines + 1), "coordinates of component") &&
           leading_numbers(lines.row(2)) >= 3;
}

void read_con(Lines& lines, const FrameVisitor& visit) {
    while (lines.has()) {
        visit(ConReader(lines).read());
    }
}

}  // namespace phisd::atoms
