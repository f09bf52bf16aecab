// Unit spins on a square or cubic lattice. The defaults are the solver test of Spirit (Müller et
// al., Phys. Rev. B 99, 224414, 2019).
#include "hamiltonian.hpp"
#include "ovf.hpp"

#include <phisd/formula/site_formula.hpp>
#include <phisd/plugin.hpp>
#include <phisd/problems/lists.hpp>
#include <phisd/problems/memory.hpp>
#include <phisd/problems/translation_distance.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <phisd/text/words.hpp>

#include <fstream>
#include <sstream>

namespace {

using namespace phisd::plugin;
using namespace phisd::problems;
using namespace phisd::spins;

constexpr double bohr_magneton = 0.057883817555;  // In meV/T, as Spirit has it.

VectorField read_file(const Host& host) {
    if (!host.has("file")) {
        return {};
    }
    const std::string name = host.text("file");
    std::ifstream file(name, std::ios::binary);
    std::ostringstream bytes;
    if (!(bytes << file.rdbuf())) {
        throw BadInput(name + " cannot be read, or is empty");
    }
    if (host.has("start")) {
        throw BadInput("there is both a file and a start; leave one out");
    }
    VectorField field = parse_ovf(bytes.view(), name);
    if (field.segments > 1) {
        host.notice(fmt::format("{} has {} segments; taking the first", name, field.segments));
    }
    return field;
}

/// A file sets the size.
Grid read_lattice(const Host& host, const VectorField& file) {
    const std::string listed = host.text("boundary");
    const std::vector<std::string_view> boundaries = phisd::split(listed, ',');
    const std::vector<double> points = host.reals("n");
    const bool from_file = !file.values.empty();
    const Index most =
        std::max<Index>({std::ssize(points), std::ssize(boundaries), file.nodes[2] > 1 ? 3 : 2});
    const int dim = host.has("dim") ? host.integer("dim") : std::min<Index>(most, 3);

    Grid grid{.dimensions = dim,
              .points = {1, 1, 1},
              .spacing = {1, 1, 1},
              .diffusion = std::max(0.0, host.real("J"))};
    for (int a = 0; a < dim; ++a) {
        grid.points[a] = from_file && !host.given("n")
                             ? file.nodes[a]
                             : static_cast<Index>(along(a, dim, "n", points));
        const std::string_view word = phisd::trim(along(a, dim, "boundary", boundaries));
        if (word != "periodic" && word != "open") {
            throw BadInput(fmt::format("boundary must be periodic or open, not '{:.40}'", word));
        }
        grid.boundary[a] = word == "open" ? PHISD_BOUNDARY_NEUMANN : PHISD_BOUNDARY_PERIODIC;
    }
    if (from_file && !std::ranges::equal(grid.points, file.nodes)) {
        throw BadInput(fmt::format("{} has {} sites, and n and dim say {}; leave them out",
                                   host.text("file"), fmt::join(file.nodes, " x "),
                                   fmt::join(grid.points, " x ")));
    }
    if (from_file) {
        host.replace_default("n", fmt::format("{}", fmt::join(std::span(grid.points, dim), ",")));
    }
    affordable(3.0 * grid.points[0] * grid.points[1] * grid.points[2]);
    return grid;
}

/// A zero vector in a file is a site without a spin. Empty if there is none.
std::vector<std::uint8_t> occupied(In values) {
    std::vector<std::uint8_t> found;
    for (std::size_t i = 0; i < values.size(); i += 3) {
        found.push_back(values[i] != 0 || values[i + 1] != 0 || values[i + 2] != 0 ? 1 : 0);
    }
    if (!found.empty() && std::ranges::max(found) == 0) {
        throw BadInput("every vector in the file is zero, so there is no spin");
    }
    return std::ranges::count(found, 0) > 0 ? found : std::vector<std::uint8_t>();
}

/// One number is along z.
Vec3 read_vector(const Host& host, const char* name) {
    const std::vector<double> given = host.reals(name);
    if (given.size() != 1 && given.size() != 3) {
        throw BadInput(
            fmt::format("{} has {} values; give one, along z, or three", name, given.size()));
    }
    return given.size() == 1 ? Vec3{0, 0, given[0]} : Vec3{given[0], given[1], given[2]};
}

Couplings read_couplings(const Host& host) {
    Vec3 axis = read_vector(host, "axis");
    const double length = std::hypot(axis[0], axis[1], axis[2]);
    if (!std::isnormal(length)) {
        throw BadInput("axis is zero, which is no direction");
    }
    std::ranges::transform(axis, axis.begin(), [=](double entry) { return entry / length; });
    return {host.real("J"), host.real("D"), host.text("dmi") == "neel", host.real("K"), axis};
}

class Spins {
public:
    explicit Spins(const Host& host)
        : host_(host),
          file_(read_file(host)),
          grid_(read_lattice(host, file_)),
          inside_(occupied(file_.values)),
          sites_(inside_.empty() ? Sites(grid_, 0, points()) : Sites(grid_, inside_)),
          couplings_(read_couplings(host)),
          hamiltonian_(sites_, couplings_),
          zeeman_(read_vector(host, "B")),
          strips_(host, size(), 3) {
        for (double& entry : zeeman_) {
            entry *= host.real("mu_s") * bohr_magneton;
        }
        for (int a = 0; a < grid_.dimensions; ++a) {
            translations_[a] = inside_.empty() && grid_.boundary[a] == PHISD_BOUNDARY_PERIODIC;
        }
    }

    bool provides(std::string_view extension) const {
        return extension != PHISD_GRID &&
               (extension != PHISD_DISTANCE || std::ranges::max(translations_));
    }

    Index size() const { return 3 * sites_.count(); }
    Grid grid() const { return grid_; }
    static Traits traits() { return {.block_size = 3}; }
    static SphereConstraint sphere_constraint() { return {.length = 3}; }

    FieldInfo field_info() const {
        static constexpr std::array names{"sx", "sy", "sz"};
        return {.flags = PHISD_FIELD_LATTICE,
                .components = 3,
                .names = names.data(),
                .inside = inside_.empty() ? nullptr : inside_.data()};
    }

    void start(std::uint64_t seed, Out s) {
        if (!file_.values.empty()) {
            sites_.collect(file_.values, s);
        } else if (host_.has("start")) {
            write_formulas(seed, s);
        } else {
            write_skyrmion(s);
        }
    }

    double energy(In s) {
        return strips_.sum([&](Index begin, Out terms, int /*worker*/) {
            hamiltonian_.multiply(s, begin, terms);
            for (Index i = 0; i < std::ssize(terms); ++i) {
                terms[i] = s[begin + i] * (terms[i] / 2 - zeeman_[i % 3]);
            }
        });
    }

    void gradient(In s, Out g) { multiply(s, zeeman_, g); }
    void hessian_product(In /*s*/, In v, Out hv) { multiply(v, {}, hv); }
    const Csr& sparse_hessian(In /*s*/) {
        return matrix_.value.empty() ? matrix_ = hamiltonian_.assemble() : matrix_;
    }

    double distance(In a, In b) {
        return (distance_ ? *distance_ : distance_.emplace(grid_, 3, translations_, true))(a, b);
    }

    StateFile state_file(In s) const {
        VectorField field{{grid_.points[0], grid_.points[1], grid_.points[2]},
                          std::vector<double>(3 * points()),
                          file_.mesh};
        sites_.spread(s, field.values);
        return {"ovf", format_ovf(field)};
    }

private:
    [[nodiscard]] Index points() const {
        return grid_.points[0] * grid_.points[1] * grid_.points[2];
    }

    /// out = A v - field.
    void multiply(In v, const Vec3& field, Out out) const {
        strips_.each([&](Index begin, Index count, int /*worker*/) {
            hamiltonian_.multiply(v, begin, out.subspan(begin, count));
            for (Index i = begin; i < begin + count; i += 3) {
                std::transform(&out[i], &out[i] + 3, field.begin(), &out[i], std::minus());
            }
        });
    }

    void write_formulas(std::uint64_t seed, Out s) const {
        using namespace phisd::formula;
        Graph graph;
        Context none{.notice = [&](const std::string& words) { host_.notice(words); }};
        const std::vector<Term> terms =
            parse_list(graph, "start", host_.text("start"),
                       field_variables({"noise"}, grid_.dimensions), none);
        if (terms.size() != 3) {
            throw BadInput(fmt::format("start takes 3 formulas, one for each component, not {}",
                                       terms.size()));
        }
        write_start(host_, terms, sites_, seed, s);
    }

    /// It winds as the DM term prefers, in a background along the field.
    void write_skyrmion(Out s) const {
        constexpr double tail = 3;
        const double radius = host_.real("radius");
        std::array<double, 2> centre{};
        for (int a = 0; a < std::min(2, grid_.dimensions); ++a) {
            centre[a] = host_.has("centre") ? along(a, 2, "centre", host_.reals("centre"))
                                            : std::floor(grid_.points[a] / 2.0) - 0.5;
        }
        const double up = zeeman_[2] < 0 ? -1 : 1;
        for (Index i = 0; i < sites_.count(); ++i) {
            const double x = i % grid_.points[0] - centre[0];
            const double y = i / grid_.points[0] % grid_.points[1] - centre[1];
            const double r = std::hypot(x, y);
            const double polar = 2 * std::atan2(radius * std::exp((radius - r) / tail), r);
            const double turn = std::atan2(y, x) + (couplings_.neel ? 0 : 1) * std::acos(0.0);
            const double flat = (couplings_.dmi < 0 ? -up : up) * std::sin(polar);
            s[3 * i] = flat * std::cos(turn);
            s[3 * i + 1] = flat * std::sin(turn);
            s[3 * i + 2] = up * std::cos(polar);
        }
    }

    Host host_;
    VectorField file_;
    Grid grid_;
    std::vector<std::uint8_t> inside_;
    Sites sites_;
    Couplings couplings_;
    Hamiltonian hamiltonian_;
    Vec3 zeeman_;
    Strips strips_;
    std::array<bool, 3> translations_{};
    Csr matrix_;
    std::optional<TranslationDistance> distance_;
};

}  // namespace

PHISD_EXPORT_PROBLEM(
    Spins, .name = "spins",
    .summary = "Unit spins on a lattice: exchange, Dzyaloshinskii-Moriya, anisotropy and a field.",
    .parameters = {
        integers("n", "16", "Sites: one number, or one for each axis.").at_least(1).at_most(1e9),
        integer("dim", nullptr, "Dimensions; 2 unless n, boundary or the file has three.")
            .at_least(1)
            .at_most(3),
        text("boundary", "periodic", "periodic or open: one, or one for each axis."),
        real("J", "10", "The exchange of each bond, in meV."),
        real("D", "6", "The Dzyaloshinskii-Moriya term of each bond, in meV."),
        choice("dmi", "bloch", "bloch|neel", "Its vector is along the bond e, or along e x z."),
        real("K", "0", "The uniaxial anisotropy, in meV; above 0 for an easy axis."),
        reals("axis", "0,0,1", "The direction of the anisotropy."),
        reals("B", "25", "The field, in T: along z, or three values."),
        real("mu_s", "2", "A spin's moment, in Bohr magnetons."),
        real("radius", "0.7", "Of the skyrmion that is the start, in sites; 0 for none.")
            .at_least(0)
            .at_most(1000),
        reals("centre", nullptr, "Its x and y. Left out: the middle plaquette."),
        text("start", nullptr, "In its place: three formulas in x, y, z and noise."),
        start_file("file", "ovf|omf", "In its place: the spins, and the lattice's size, as OVF.")})
