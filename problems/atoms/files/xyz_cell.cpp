// Cells in the comment of a plain XYZ file, as i-PI, cpptraj, Cassandra, Tinker and people write
// them.
#include "xyz_comment.hpp"

#include <fmt/format.h>

#include <map>

namespace phisd::atoms {

namespace {

constexpr std::string_view cell_words =
    "cell|box|lattice|unitcell|unit_cell|abc|periodic|cryst1|boxsize|box_size|cell_size|"
    "box_lengths|cell_lengths|cellpar|cell_parameters|lx";
/// What may stand before the numbers, and label them in their usual order.
constexpr std::string_view words_before_numbers =
    "size|length|lengths|vectors|parameters|dimensions|matrix|abcabc|abc|h|genh|is|of|"
    "a|angstrom|bohr";
constexpr std::string_view labels_of_numbers = "x|y|z|a|b|c|alpha|beta|gamma|angles|lx|ly|lz";

Words words_of_text(std::string_view text) {
    std::string lower = lower_case(text);
    std::ranges::replace_if(
        lower, [](char c) { return std::string_view(":=()'#!").find(c) != std::string::npos; },
        ' ');
    return split_row(lower);
}

/// Three lengths, those and three angles, or three vectors.
std::optional<Cell> cell_from_numbers(const std::vector<double>& n) {
    // Six numbers may also be bounds, or lengths and tilts. No reduced cell has such angles.
    const auto is_angle = [](double degrees) { return degrees >= 20 && degrees <= 160; };
    const bool has_lengths = n.size() >= 3 && std::min({n[0], n[1], n[2]}) > 0;
    if (n.size() == 3 && has_lengths) {
        return cell_from_parameters(Vec3::load(n.data()), {90, 90, 90});
    }
    if (n.size() == 6 && has_lengths && std::all_of(n.begin() + 3, n.end(), is_angle)) {
        return cell_from_parameters(Vec3::load(n.data()), Vec3::load(&n[3]));
    }
    if (n.size() == 9 &&
        dot(Vec3::load(n.data()), cross(Vec3::load(&n[3]), Vec3::load(&n[6]))) != 0) {
        Cell cell;
        std::ranges::copy(n, cell.begin());
        return cell;
    }
    return std::nullopt;
}

/// The numbers that follow a word for the cell.
std::vector<double> numbers_after(std::span<const std::string> words) {
    std::vector<double> numbers;
    for (const std::string& word : words) {
        if (const auto value = parse_real(word)) {
            numbers.push_back(*value);
        } else if (!is_one_of(word, labels_of_numbers) &&
                   !(numbers.empty() && is_one_of(word, words_before_numbers))) {
            break;
        }
    }
    return numbers;
}

/// Without a word for it, a cell must look like one: three numbers may be a step, a time and an
/// energy, and nine a stress.
std::optional<Cell> unlabelled_cell(const Words& words) {
    const std::vector<double> n = numbers_after(words);
    if (n.size() != words.size() || n.size() < 6) {
        return std::nullopt;
    }
    const bool triangular =
        n.size() == 9 && n[1] == 0 && n[2] == 0 && n[5] == 0 && std::min({n[0], n[4], n[8]}) > 0;
    return n.size() == 6 || triangular ? cell_from_numbers(n) : std::nullopt;
}

/// i-PI gives the positions and the cell a unit each, as in "positions{angstrom} cell{bohr}".
/// Returns the cell's in that of the positions.
double cell_unit(std::string_view text, const Lines& lines) {
    std::string of_cell;
    std::string of_positions;
    for (const std::string& word : split_words(lower_case(text), " \t")) {
        const Words parts = split_words(word, "{}");
        if (parts.size() == 2 && word.ends_with('}')) {
            (parts[0] == "cell" ? of_cell : of_positions) = parts[1];
        }
    }
    if (of_cell.empty() || of_positions.empty() || of_cell == of_positions) {
        return 1;
    }
    constexpr double bohr = 0.529177210903;  // In angstrom, by CODATA 2018.
    const std::map<std::string, double> units{
        {"angstrom", 1}, {"atomic_unit", bohr}, {"bohr", bohr}, {"nanometer", 10}};
    if (!units.contains(of_cell) || !units.contains(of_positions)) {
        lines.fail(fmt::format("the cell is in {} and the positions in {}; give both in one unit",
                               shown(of_cell), shown(of_positions)));
    }
    return units.at(of_cell) / units.at(of_positions);
}

}  // namespace

std::optional<Cell> cell_in_text(std::string_view text, const Lines& lines,
                                 std::vector<std::string>& notices) {
    const Words words = words_of_text(text);
    std::optional<Cell> cell = unlabelled_cell(words);
    for (std::size_t k = 0; !cell && k + 1 < words.size(); ++k) {
        if (!is_one_of(words[k], cell_words)) {
            continue;
        }
        const std::vector<double> numbers = numbers_after(std::span(words).subspan(k + 1));
        const auto counts_cells = [](double n) { return n == std::floor(n) && n < 10; };
        if (numbers.size() == 3 && std::ranges::all_of(numbers, counts_cells) &&
            is_one_of(words[k], "cell|lattice")) {
            continue;  // As in "cut from a lattice of 3 x 3 x 3".
        }
        cell = cell_from_numbers(numbers);
        if (cell && words[k + 1] == "h") {  // The vectors are the columns of i-PI's matrix H.
            const Cell h = *cell;
            cell = Cell{h[0], h[3], h[6], h[1], h[4], h[7], h[2], h[5], h[8]};
        }
    }
    if (cell) {
        const double unit = cell_unit(text, lines);
        for (double& entry : *cell) {
            entry *= unit;
        }
        const auto length = [&](Index axis) { return norm(Vec3::load(&(*cell)[3 * axis])); };
        notices.push_back(lines.at(
            0, fmt::format("read a cell with edges {:.6g}, {:.6g} and {:.6g} from the comment; "
                           "if it is not periodic, add pbc=\"F F F\" there",
                           length(0), length(1), length(2))));
    }
    return cell;
}

bool may_state_cell(std::string_view text) {
    Words words = words_of_text(text);
    if (words.size() == 1 && words[0].find('.') != std::string::npos) {  // A cube's edge?
        words.insert(words.begin(), "edge");
    }
    const auto is_product = [](const std::string& word) {
        return leading_numbers(split_words(word, "x*")) == 3;
    };
    std::erase(words, "x");
    const auto is_number = [](const std::string& word) { return parse_real(word).has_value(); };
    const auto is_length = [](const std::string& word) { return parse_real(word).value_or(0) > 0; };
    const auto labels_length = [&](const std::string& word, const std::string& next) {
        return is_one_of(word, "a|l|lx|abc|alat|side|edge") && is_length(next);
    };
    Index run = 0;
    Index longest_run = 0;
    for (const std::string& word : words) {
        run = is_length(word) ? run + 1 : 0;
        longest_run = std::max(longest_run, run);
    }
    return longest_run >= 3 || std::ranges::any_of(words, is_product) ||
           (words.size() >= 6 && std::ranges::all_of(words, is_number)) ||
           (has_digit(text) &&
            mentions(text, "cell|box|lattice|periodic|pbc|cryst1|bounds|surface ")) ||
           std::ranges::adjacent_find(words, labels_length) != words.end();
}

std::string unread_cell_notice(Lines& lines) {
    return lines.at(0, shown(lines.peek()) +
                           " is not read as a cell; if it is one, write Lattice=\"ax ay az bx by "
                           "bz cx cy cz\" in the line after the number of atoms");
}

}  // namespace phisd::atoms
