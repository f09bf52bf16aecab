// dense_metric PLUGIN [KEY VALUE]...: a metric as dense matrices, for test_properties.py.
//
// Reads doubles: n, the index, the Form, the diffusion, two estimates or NaN, and then Hessians.
// It updates the metric on each Hessian in turn. Writes doubles: the update cost, M, its inverse,
// and M of a second instance that was given the first one's memory.
#include <phisd/loader/plugin.hpp>

#include <cmath>
#include <cstdio>

namespace phisd {
namespace {

/// What the problem offers. A grid is a Neumann line of unit spacing; atoms lie on a helix.
enum class Form { product, hessian, grid, atoms };

struct Sparse {
    Sparse(Index n, In dense) {
        for (Index i = 0; i < n * n; ++i) {
            if (dense[i] != 0) {
                column.push_back(i % n);
                value.push_back(dense[i]);
            }
            if ((i + 1) % n == 0) {
                row_start.push_back(std::ssize(column));
            }
        }
    }
    [[nodiscard]] SparseView view() const { return {row_start, column, value}; }

    std::vector<Index> row_start{0};
    std::vector<Index> column;
    Vector value;
};

class Quadratic : public Problem {
public:
    Quadratic(Index n, Form form, double diffusion)
        : Problem({.size = n,
                   .has_hessian_product = true,
                   .has_sparse_hessian = form != Form::product,
                   .has_stiffness = form == Form::grid,
                   .has_atoms = form == Form::atoms,
                   .grid = form == Form::grid
                               ? std::optional(Grid{{{n, 1, 0, Boundary::neumann}}, diffusion})
                               : std::nullopt}),
          hessian(n * n) {}

    SparseView stiffness(In /*x*/) override {
        const Index n = size();
        Vector a(n * n);
        for (Index i = 1; i < n; ++i) {
            a[i * n + i - 1] = a[(i - 1) * n + i] = -traits().grid->diffusion;
            a[i * n + i] += traits().grid->diffusion;
            a[(i - 1) * (n + 1)] += traits().grid->diffusion;
        }
        return stiffness_.emplace(n, a).view();
    }

    Atoms atoms(In /*x*/) override {
        Atoms helix{.fixed = std::vector<std::uint8_t>(size() / 3),
                    .species = {static_cast<std::size_t>(size() / 3), "X"}};
        for (Index i = 0; i < size() / 3; ++i) {
            helix.positions.insert(helix.positions.end(), {std::cos(i), std::sin(i), 0.2 * i});
        }
        return helix;
    }

    Vector hessian;

private:
    bool compute_gradient(In x, Out g) override {
        for (Index i = 0; i < size(); ++i) {
            g[i] = 0;
            for (Index j = 0; j < size(); ++j) {
                g[i] += hessian[i * size() + j] * x[j];
            }
        }
        return true;
    }
    void compute_products(In /*x*/, ConstBlock v, Block out) override {
        for (Index j = 0; j < v.cols; ++j) {
            compute_gradient(v.col(j), out.col(j));
        }
    }
    SparseView compute_sparse_hessian(In /*x*/) override {
        return sparse_.emplace(size(), hessian).view();
    }

    std::optional<Sparse> sparse_;
    std::optional<Sparse> stiffness_;
};

bool read(Out values) {
    return std::fread(values.data(), sizeof(double), values.size(), stdin) == values.size();
}
void write(In values) { std::fwrite(values.data(), sizeof(double), values.size(), stdout); }

void write(Metric& metric, void (Metric::*operation)(ConstBlock, Block), Index n) {
    Columns identity(n, n);
    Columns result(n, n);
    for (Index i = 0; i < n; ++i) {
        identity.col(i)[i] = 1;
    }
    (metric.*operation)(identity.view(), result.view());
    write(result.values);
}

void tabulate(const loader::Plugin& plugin, const loader::Settings& settings) {
    std::array<double, 6> header{};
    read(header);
    const auto n = static_cast<Index>(header[0]);
    UpdateContext context{.index = static_cast<Index>(header[1])};
    if (!std::isnan(header[4])) {
        context.estimates = {header[4], header[5]};
    }
    Quadratic problem(n, static_cast<Form>(header[2]), header[3]);
    const loader::Environment environment{
        .notice = [](auto& /*plugin*/, auto& text) { std::fprintf(stderr, "%s\n", text.c_str()); }};
    const auto metric = plugin.make_metric(problem, settings, environment);
    const Vector x(n);
    while (read(problem.hessian)) {
        metric->update(x, context);
    }
    const auto twin = plugin.make_metric(problem, settings);
    twin->update(x, context);
    twin->restore(metric->save());
    write(std::array{metric->update_cost()});
    write(*metric, &Metric::apply, n);
    write(*metric, &Metric::solve, n);
    write(*twin, &Metric::apply, n);
}

}  // namespace
}  // namespace phisd

int main(int count, char** words) {
    try {
        phisd::loader::Settings settings;
        for (int i = 2; i + 1 < count; i += 2) {
            settings[words[i]] = words[i + 1];
        }
        phisd::tabulate(phisd::loader::Plugin(words[1]), settings);
        return 0;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s\n", error.what());
        return dynamic_cast<const phisd::BadInput*>(&error) != nullptr ? 2 : 1;
    }
}
