// E = |u|^2 / 2 for two components on a ring, with declarations that `-P fault=...` makes wrong.
#include <phisd/plugin.hpp>

#include <cmath>

using namespace phisd::plugin;

struct DeclaredField {
    explicit DeclaredField(const Host& host) : fault(host.text("fault")) {
        for (Index i = 0; i < size(); ++i) {
            mass.add(i, fault == "mass" && i == 3 ? -1 : 1);
            mass.end_row();
            zero.add(i, 0);
            zero.end_row();
        }
    }

    static Index size() { return 32; }
    static Grid grid() {
        return {
            .dimensions = 1, .points = {16}, .spacing = {1}, .boundary = {PHISD_BOUNDARY_PERIODIC}};
    }

    FieldInfo field_info() const {
        static constexpr std::array uneven{0.0, 1.0};
        return {.flags = fault == "diffusion" ? 0 : PHISD_FIELD_SYMBOL,
                .components = fault == "components" ? 3 : 2,
                .diffusion = fault == "diffusion" ? uneven.data() : nullptr,
                .upper_boundary = {fault == "ends" ? PHISD_BOUNDARY_NEUMANN : 0}};
    }

    void field_symbol(Index /*component*/, In k, Out values) const {
        for (std::size_t i = 0; i < k.size(); ++i) {
            values[i] = fault == "symbol" ? std::pow(k[i], 4) : fault == "nan_symbol" ? NAN : 1;
        }
    }

    SphereConstraint sphere_constraint() const { return {fault == "spheres" ? 5 : 2, 1}; }
    static Index symmetry_generators() { return 1; }
    void apply_symmetry(Index /*generator*/, In u, Out image) const {
        std::ranges::transform(u, image.begin(), [&](double value) {
            return fault == "symmetry" ? 1 - value : -value;
        });
    }
    const Csr& inner_product_matrix() const { return mass; }
    const Csr& stiffness() const { return zero; }

    void start(std::uint64_t /*seed*/, Out u) const {
        std::ranges::fill(u, fault == "start" ? 0 : 1);
    }
    static void gradient(In u, Out g) { std::ranges::copy(u, g.begin()); }

    std::string fault;
    Csr mass;
    Csr zero;
};

PHISD_EXPORT_PROBLEM(DeclaredField, .name = "declared_field", .summary = "Wrong declarations.",
                     .parameters = {text("fault", "none", "Which.")})
