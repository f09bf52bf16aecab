#include "adapters.hpp"
#include "csr.hpp"
#include "problem_tables.hpp"
#include "text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace phisd::loader {

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Whether it has fewer points, and the same ends to within its spacing.
bool is_coarser(const std::optional<Grid>& grid, const Grid& fine) {
    const auto fits = [](const Grid::Axis& a, const Grid::Axis& b) {
        const auto end = [](const Grid::Axis& axis) {
            return axis.origin + axis.spacing * static_cast<double>(axis.points - 1);
        };
        return a.boundary == b.boundary && a.upper() == b.upper() && a.points <= b.points &&
               std::max(std::abs(a.origin - b.origin), std::abs(end(a) - end(b))) <= a.spacing;
    };
    return grid && grid->components() == fine.components() &&
           std::ranges::equal(grid->axes, fine.axes, fits) &&
           !std::ranges::equal(grid->axes, fine.axes, {}, &Grid::Axis::points, &Grid::Axis::points);
}

class PluginProblem final : public Problem {
public:
    PluginProblem(std::unique_ptr<Instance> instance, const ProblemTables& tables,
                  ProblemMaker maker)
        : Problem(read_traits(*instance, tables), instance->host().pool()),
          instance_(std::move(instance)),
          tables_(tables),
          maker_(std::move(maker)) {}

    void start(std::uint64_t seed, Out x) override {
        if (tables_.start == nullptr) {
            return Problem::start(seed, x);
        }
        std::ranges::fill(x, not_a_number);
        instance_->call("start", tables_.start->start, seed, x.data());
        require_finite("start", x);
    }

    SparseView stiffness(In x) override {
        return tables_.stiffness != nullptr ? matrix("stiffness", *tables_.stiffness, x, true)
                                            : Problem::stiffness(x);
    }

    Atoms atoms(In x) override {
        if (tables_.atoms == nullptr) {
            return Problem::atoms(x);
        }
        auto info = sized<phisd_atoms_info>();
        instance_->call("atoms", tables_.atoms->atoms, x.data(), &info);
        return copy_atoms(info);
    }

    StateFile state_file(In x) override {
        return tables_.state_file != nullptr ? format("state_file", *tables_.state_file, x)
                                             : Problem::state_file(x);
    }

    std::optional<StateFile> input_format_file(In x) {
        if (tables_.input_format == nullptr) {
            return std::nullopt;
        }
        return format("input_format", *tables_.input_format, x);
    }

    std::optional<Columns> read_states(const std::filesystem::path& file, Index most) {
        if (tables_.state_reader == nullptr) {
            return std::nullopt;
        }
        Index count = 0;
        const double* values = nullptr;
        instance_->call("state_reader", tables_.state_reader->read, file.c_str(), most, &count,
                        &values);
        const ActiveCall active = instance_->reading("state_reader");
        if (values == nullptr || count < 1 || count > most) {
            instance_->fault("state_reader", fmt::format("a null pointer, or {} states", count));
        }
        Columns states(ConstBlock{values, size(), count});
        require_finite("state_reader", states.values);
        return states;
    }

    void symbol(Index component, In wave_numbers, Out values) override {
        const std::optional<Grid>& grid = traits().grid;
        if (!grid || !grid->has_symbol) {
            return Problem::symbol(component, wave_numbers, values);
        }
        std::ranges::fill(values, not_a_number);
        instance_->call("symbol", tables_.field->symbol, component, std::ssize(values),
                        wave_numbers.data(), values.data());
        require_finite("symbol", values);
    }

    Index zero_modes(In x, Block modes) override {
        if (traits().most_zero_modes == 0) {
            return 0;
        }
        Index count = -1;
        instance_->call("zero_modes", tables_.zero_modes->modes, x.data(), &count, modes.data);
        if (count < traits().constraints || count > traits().most_zero_modes) {
            instance_->fault("zero_modes",
                             fmt::format("a count of {}, outside its limits of {} to {}", count,
                                         traits().constraints, traits().most_zero_modes));
        }
        require_finite("zero_modes", modes.columns(0, count).flat());
        return count;
    }

    double distance(In a, In b) override {
        if (tables_.distance == nullptr) {
            return Problem::distance(a, b);
        }
        double value = not_a_number;
        instance_->call("distance", tables_.distance->distance, a.data(), b.data(), &value);
        if (!(value >= 0)) {
            instance_->fault("distance", fmt::format("{}, which is no distance", value));
        }
        return value;
    }

    Index symmetry_generators() override {
        constexpr Index most_generators = 10000;
        Index count = tables_.symmetry != nullptr ? -1 : 0;
        if (tables_.symmetry != nullptr) {
            instance_->call("symmetry.generators", tables_.symmetry->generators, &count);
        }
        if (count < 0 || count > most_generators) {
            instance_->fault("symmetry.generators",
                             fmt::format("a count of {}, outside 0 to {}", count, most_generators));
        }
        return count;
    }

    void apply_symmetry(Index generator, In x, Out image) override {
        if (tables_.symmetry == nullptr) {
            return Problem::apply_symmetry(generator, x, image);
        }
        std::ranges::fill(image, not_a_number);
        instance_->call("symmetry.apply", tables_.symmetry->apply, generator, x.data(),
                        image.data());
        require_finite("symmetry.apply", image);
    }

    std::unique_ptr<Problem> on_grid(std::span<const Index> points) override {
        if (tables_.coarse_grid == nullptr || !traits().grid) {
            return nullptr;
        }
        const char* name = nullptr;
        const char* text = nullptr;
        instance_->call("setting", tables_.coarse_grid->setting, points.data(), &name, &text);
        if (name == nullptr || text == nullptr) {
            instance_->fault("setting", "a null pointer");
        }
        std::unique_ptr<Problem> other = maker_(name, text);
        if (other && !is_coarser(other->traits().grid, *traits().grid)) {
            instance_->fault(
                "setting",
                fmt::format("{}={}, which makes no coarser grid of the same box", name, text));
        }
        return other;
    }

    void sum(Out values) override {
        if (traits().partition.ranks > 1) {
            instance_->call("sum", tables_.partition->sum, std::ssize(values), values.data());
        }
    }

private:
    bool compute_gradient(In x, Out g) override {
        return instance_->evaluate("gradient", tables_.problem->gradient, x.data(), g.data());
    }

    double compute_energy(In x) override {
        double value = not_a_number;
        const bool inside = instance_->evaluate("energy", tables_.energy->energy, x.data(), &value);
        return inside ? value : not_a_number;
    }

    void prepare_products(In x) override {
        if (tables_.hessian_product->linearize != nullptr) {
            instance_->call("linearize", tables_.hessian_product->linearize, x.data());
        }
    }

    void compute_products(In x, ConstBlock v, Block out) override {
        instance_->call("hessian_product", tables_.hessian_product->product, x.data(), v.cols,
                        v.data, out.data);
    }

    SparseView compute_sparse_hessian(In x) override {
        return tables_.sparse_hessian != nullptr
                   ? matrix("sparse_hessian", *tables_.sparse_hessian, x, !traits().non_gradient)
                   : Problem::compute_sparse_hessian(x);
    }

    StateFile format(const char* call, const phisd_state_file& table, In x) {
        const char* suffix = nullptr;
        const char* bytes = nullptr;
        Index length = 0;
        instance_->call(call, table.format, x.data(), &suffix, &bytes, &length);
        const ActiveCall active = instance_->reading(call);
        if (suffix == nullptr || length < 0 || (length > 0 && bytes == nullptr)) {
            instance_->fault(call, "a null pointer or a negative length");
        }
        if (*suffix == '\0' || lower_case(suffix).find_first_not_of(
                                   "abcdefghijklmnopqrstuvwxyz0123456789") != std::string::npos) {
            instance_->fault(
                call, "the suffix " + in_quotes(suffix) + ", which is not letters and digits");
        }
        return {suffix, {bytes, bytes + length}};
    }

    SparseView matrix(const char* call, const phisd_matrix& table, In x, bool symmetric) {
        auto out = sized<phisd_csr>();
        instance_->call(call, table.matrix, x.data(), &out);
        return checked_matrix(*instance_, call, out, traits(), symmetric);
    }

    void require_finite(const char* call, In values) const {
        const auto bad = std::ranges::find_if(values, [](double v) { return !std::isfinite(v); });
        if (bad != values.end()) {
            instance_->fault(
                call, fmt::format("NaN, infinity or nothing in entry {}", bad - values.begin()));
        }
    }

    [[nodiscard]] Atoms copy_atoms(const phisd_atoms_info& info) const {
        const ActiveCall active = instance_->reading("atoms");
        if (info.count < 1 || info.positions == nullptr) {
            instance_->fault("atoms", "no positions");
        }
        const Index moving =
            info.fixed != nullptr ? std::count(info.fixed, info.fixed + info.count, 0) : info.count;
        if (size() % 3 != 0 || moving != size() / 3) {
            instance_->fault("atoms", fmt::format("{} free atoms for {} unknowns", moving, size()));
        }
        Atoms copy{.positions = {info.positions, info.positions + 3 * info.count}};
        for (Index i = 0; i < info.count; ++i) {
            copy.fixed.push_back(info.fixed != nullptr && info.fixed[i] != 0 ? 1 : 0);
            const bool named = info.species != nullptr && info.species[i] != nullptr;
            copy.species.emplace_back(named ? info.species[i] : "X");
        }
        std::ranges::copy(info.cell, copy.cell.begin());
        std::ranges::copy(info.periodic, copy.periodic.begin());
        require_finite("atoms", copy.positions);
        require_finite("atoms", copy.cell);
        return copy;
    }

    std::unique_ptr<Instance> instance_;
    ProblemTables tables_;
    ProblemMaker maker_;
};

}  // namespace

std::unique_ptr<Problem> adapt_problem(const phisd_plugin& entry, std::unique_ptr<Host> host,
                                       ProblemMaker maker) {
    auto instance = std::make_unique<Instance>(entry, std::move(host));
    const ProblemTables tables(*instance);
    return std::make_unique<PluginProblem>(std::move(instance), tables, std::move(maker));
}

std::optional<StateFile> input_format_file(Problem& problem, In x) {
    auto* plugin = dynamic_cast<PluginProblem*>(&problem);
    return plugin != nullptr ? plugin->input_format_file(x) : std::nullopt;
}

std::optional<Columns> read_states(Problem& problem, const std::filesystem::path& file,
                                   Index most) {
    auto* plugin = dynamic_cast<PluginProblem*>(&problem);
    return plugin != nullptr ? plugin->read_states(file, most) : std::nullopt;
}

}  // namespace phisd::loader
