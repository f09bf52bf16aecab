// Which tables a metric finds, and the C functions in them.
#include "problem_view.hpp"

namespace phisd::loader {

struct ProblemView::Tables {
    static ProblemView& view(void* context) {
        return static_cast<ProblemView&>(*static_cast<Host*>(context));
    }

    /// The C function for a member. Its arguments are deduced from the table's field.
    template <auto member, class... Arguments>
    static phisd_status forward(void* context, Arguments... arguments) {
        ProblemView& self = view(context);
        return self.answer([&] { return (self.*member)(arguments...); });
    }

    template <class Table, auto... members>
    static const Table* of() {
        static constexpr Table table{sizeof(Table), forward<members>...};
        return &table;
    }

    static std::int32_t is_native(void* context, const char* name) {
        return name != nullptr && view(context).is_native(name) ? 1 : 0;
    }
};

const void* ProblemView::find_table(std::string_view name) {
    using V = ProblemView;
    static constexpr phisd_analysis analysis{sizeof analysis,
                                             Tables::forward<&V::index>,
                                             Tables::is_native,
                                             Tables::forward<&V::estimates>,
                                             Tables::forward<&V::eigenpairs>,
                                             Tables::forward<&V::scales>};
    const struct {
        std::string_view name;
        const void* table;
        bool always = false;
    } offers[] = {
        {PHISD_ANALYSIS, &analysis, true},
        {PHISD_PROBLEM, Tables::of<phisd_problem, &V::unknowns, &V::gradient>(), true},
        {PHISD_TRAITS, Tables::of<phisd_traits, &V::traits>(), true},
        {PHISD_HESSIAN_PRODUCT, Tables::of<phisd_hessian_product, &V::linearize, &V::product>(),
         true},
        {PHISD_SPARSE_HESSIAN, Tables::of<phisd_matrix, &V::sparse_hessian>(), true},
        {PHISD_STIFFNESS, Tables::of<phisd_matrix, &V::stiffness>(), true},
        {PHISD_PARTITION, Tables::of<phisd_partition, &V::partition, &V::sum>(), true},
        {PHISD_ENERGY, Tables::of<phisd_energy, &V::energy>()},
        {PHISD_START, Tables::of<phisd_start, &V::start>()},
        {PHISD_GRID, Tables::of<phisd_grid, &V::grid>()},
        {PHISD_FIELD, Tables::of<phisd_field, &V::grid, &V::field, &V::symbol>()},
        {PHISD_ZERO_MODES, Tables::of<phisd_zero_modes, &V::zero_mode_limits, &V::zero_modes>()},
        {PHISD_DISTANCE, Tables::of<phisd_distance, &V::distance>()},
        {PHISD_ATOMS, Tables::of<phisd_atoms, &V::atoms>()},
        {PHISD_STATE_FILE, Tables::of<phisd_state_file, &V::state_file>()},
    };
    for (const auto& offer : offers) {
        if (offer.name == name && (offer.always || is_native(name))) {
            return offer.table;
        }
    }
    return nullptr;
}

bool ProblemView::is_native(std::string_view name) const {
    const Traits& own = problem_.traits();
    const std::pair<std::string_view, bool> extensions[] = {
        {PHISD_PROBLEM, true},
        {PHISD_TRAITS, true},
        {PHISD_ENERGY, own.has_energy},
        {PHISD_START, own.has_start},
        {PHISD_HESSIAN_PRODUCT, own.has_hessian_product},
        {PHISD_SPARSE_HESSIAN, own.has_sparse_hessian},
        {PHISD_STIFFNESS, own.has_stiffness},
        {PHISD_GRID, own.grid && own.grid->is_plain()},
        {PHISD_FIELD, own.grid && !own.grid->is_plain()},
        {PHISD_ZERO_MODES, own.most_zero_modes > 0},
        {PHISD_DISTANCE, own.has_distance},
        {PHISD_ATOMS, own.has_atoms},
        {PHISD_STATE_FILE, own.has_state_file},
        {PHISD_PARTITION, own.partition.ranks > 1},
    };
    return std::ranges::count(extensions, std::pair(name, true)) > 0;
}

}  // namespace phisd::loader
