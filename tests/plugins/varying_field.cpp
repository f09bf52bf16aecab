// -div(a grad u) = u^3 on a square or cube of side pi, with u = 0 on its edge. On each bond, a is
// contrast^(sin 2x sin 2y / 2) at the middle. It can give a wrong coarse grid on request.
#include <phisd/plugin.hpp>

#include <cmath>
#include <numbers>

using namespace phisd::plugin;

struct VaryingField {
    explicit VaryingField(const Host& host)
        : n(host.integer("n")),
          dim(static_cast<int>(host.integer("dim"))),
          h(std::numbers::pi / (n + 1)),
          withheld(host.text("without")),
          fault(host.text("fault")) {
        const double contrast = host.real("contrast");
        for (Index k = 0; k < size(); ++k) {
            double diagonal = 0;
            const auto bond = [&](int axis, int side) {
                const auto middle = [&](int a) {
                    return place(k, a) + 1 + (a == axis) * side / 2.0;
                };
                const double wave = std::sin(2 * h * middle(0)) * std::sin(2 * h * middle(1));
                const double pull = std::pow(contrast, wave / 2) / (h * h);
                diagonal += pull;
                if (place(k, axis) + side >= 0 && place(k, axis) + side < n) {
                    matrix.add(k + side * stride(axis), -pull);
                }
            };
            for (int axis = dim - 1; axis >= 0; --axis) {
                bond(axis, -1);
            }
            diagonals.push_back(std::ssize(matrix.value));
            matrix.add(k, 0);
            for (int axis = 0; axis < dim; ++axis) {
                bond(axis, 1);
            }
            matrix.value[diagonals.back()] = diagonal;
            matrix.end_row();
        }
    }

    bool provides(std::string_view name) {
        return withheld.find(name) == std::string::npos &&
               (name != PHISD_STIFFNESS || withheld.find(PHISD_GRID) != std::string::npos);
    }

    Index stride(int axis) { return axis == 0 ? 1 : n * stride(axis - 1); }
    Index place(Index k, int axis) { return k / stride(axis) % n; }
    Index size() { return stride(dim); }
    Traits traits() { return {.residual_weight = std::pow(h, dim / 2.0)}; }

    Grid grid() {
        constexpr Index zero = PHISD_BOUNDARY_DIRICHLET;
        return {0, dim, {n, n, n}, {h, h, h}, {h, h, h}, {zero, zero, zero}, 1};
    }

    GridSetting coarse_grid_setting(std::span<const Index> points) {
        const Index count = fault == "same" ? n : fault == "refused" ? 0 : points[0];
        return {fault == "name" ? "points" : "n", std::to_string(count)};
    }

    void start(std::uint64_t /*seed*/, Out u) {
        for (Index k = 0; k < size(); ++k) {
            u[k] = 2;
            for (int axis = 0; axis < dim; ++axis) {
                const double x = h * (place(k, axis) + 1);
                u[k] *= std::sin(x) * (axis < 2 ? 1 + (axis - 0.5) * std::cos(x) : 1);
            }
        }
    }

    void gradient(In u, Out g) { multiply(u, 1, u, g); }
    void hessian_product(In u, In v, Out hv) { multiply(u, 3, v, hv); }
    const Csr& stiffness() { return matrix; }

    const Csr& sparse_hessian(In u) {
        hessian = matrix;
        for (Index k = 0; k < size(); ++k) {
            hessian.value[diagonals[k]] -= 3 * u[k] * u[k];
        }
        return hessian;
    }

    void multiply(In u, double factor, In v, Out out) {
        for (Index k = 0; k < std::ssize(u); ++k) {
            double sum = -factor * u[k] * u[k] * v[k];
            for (Index p = matrix.row_start[k]; p < matrix.row_start[k + 1]; ++p) {
                sum += matrix.value[p] * v[matrix.column[p]];
            }
            out[k] = sum;
        }
    }

    Index n;
    int dim;
    double h;
    std::string withheld;
    std::string fault;
    Csr matrix;
    Csr hessian;
    std::vector<Index> diagonals;
};

PHISD_EXPORT_PROBLEM(VaryingField, .name = "varying_field", .summary = "Diffusion that varies.",
                     .parameters = {
                         integer("n", "31", "Points along each axis.").at_least(1),
                         integer("dim", "2", "Dimensions.").at_least(2).at_most(3),
                         real("contrast", "10", "The largest a over the least.").above(0),
                         text("without", "", "Extensions to withhold."),
                         choice("fault", "none", "none|name|same|refused", "Of the coarse grid."),
                     })
