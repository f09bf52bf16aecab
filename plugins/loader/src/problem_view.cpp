// A metric's questions that go straight to the problem or the driver.
#include "problem_view.hpp"

#include "grid_tables.hpp"

namespace phisd::loader {

ProblemView::ProblemView(const Descriptor& descriptor, const Settings& given,
                         Environment environment, Problem& problem)
    : Host(descriptor, given, std::move(environment)),
      problem_(problem),
      context_{.index = problem.traits().index},
      geometry_(problem) {}

phisd_status ProblemView::unknowns(Index* n) {
    *n = problem_.size();
    return PHISD_OK;
}

phisd_status ProblemView::gradient(const double* x, double* g) {
    if (problem_.gradient(state(x), Block(g, problem_.size(), 1).flat()) != Evaluation::ok) {
        return decline(PHISD_OUTSIDE_DOMAIN, "the problem has no finite gradient where it asked");
    }
    return PHISD_OK;
}

phisd_status ProblemView::energy(const double* x, double* value) {
    const std::optional<double> found = problem_.energy(state(x));
    if (!found) {
        return decline(PHISD_OUTSIDE_DOMAIN, "the problem has no finite energy where it asked");
    }
    *value = *found;
    return PHISD_OK;
}

phisd_status ProblemView::start(std::uint64_t seed, double* x) {
    problem_.start(seed, Block(x, problem_.size(), 1).flat());
    return PHISD_OK;
}

phisd_status ProblemView::traits(phisd_traits_info* info) {
    const Traits& own = problem_.traits();
    return hand_back({0, own.costly_gradient ? PHISD_TRAIT_COSTLY_GRADIENT : 0U, own.index,
                      own.block_size, own.residual_weight, own.length},
                     info);
}

phisd_status ProblemView::grid(phisd_grid_info* info) {
    return hand_back(grid_info(own_grid()), info);
}

phisd_status ProblemView::field(phisd_field_info* info) {
    return hand_back(field_info(own_grid(), names_), info);
}

phisd_status ProblemView::symbol(Index component, Index count, const double* k, double* values) {
    if (!own_grid().has_symbol || component < 0 || component >= own_grid().components()) {
        return PHISD_UNAVAILABLE;
    }
    problem_.symbol(component, {k, k + count}, {values, values + count});
    return PHISD_OK;
}

const Grid& ProblemView::own_grid() const {
    static const Grid none;
    const std::optional<Grid>& grid = problem_.traits().grid;
    return grid ? *grid : none;
}

phisd_status ProblemView::zero_mode_limits(Index* most, Index* constraints) {
    *most = problem_.traits().most_zero_modes;
    *constraints = problem_.traits().constraints;
    return PHISD_OK;
}

phisd_status ProblemView::zero_modes(const double* x, Index* count, double* modes) {
    *count =
        problem_.zero_modes(state(x), {modes, problem_.size(), problem_.traits().most_zero_modes});
    return PHISD_OK;
}

phisd_status ProblemView::distance(const double* a, const double* b, double* value) {
    *value = problem_.distance(state(a), state(b));
    return PHISD_OK;
}

phisd_status ProblemView::atoms(const double* x, phisd_atoms_info* info) {
    atoms_ = problem_.atoms(state(x));
    species_.clear();
    for (const std::string& species : atoms_.species) {
        species_.push_back(species.c_str());
    }
    phisd_atoms_info found{.count = std::ssize(atoms_.positions) / 3,
                           .positions = atoms_.positions.data(),
                           .fixed = atoms_.fixed.empty() ? nullptr : atoms_.fixed.data(),
                           .species = species_.empty() ? nullptr : species_.data()};
    std::ranges::copy(atoms_.periodic, found.periodic);
    std::ranges::copy(atoms_.cell, found.cell);
    return hand_back(found, info);
}

phisd_status ProblemView::state_file(const double* x, const char** suffix, const char** bytes,
                                     Index* length) {
    file_ = problem_.state_file(state(x));
    *suffix = file_.suffix.c_str();
    *bytes = file_.bytes.data();
    *length = std::ssize(file_.bytes);
    return PHISD_OK;
}

phisd_status ProblemView::partition(phisd_partition_info* info) {
    const Partition& own = problem_.traits().partition;
    return hand_back({0, own.rank, own.ranks, own.offset, own.total}, info);
}

phisd_status ProblemView::sum(Index count, double* values) {
    problem_.sum({values, static_cast<std::size_t>(count)});
    return PHISD_OK;
}

phisd_status ProblemView::index(Index* k) {
    *k = context_.index;
    return PHISD_OK;
}

phisd_status ProblemView::estimates(double* lowest, double* guard) {
    if (!context_.estimates) {
        return PHISD_UNAVAILABLE;
    }
    *lowest = geometry_.typical_mass() * context_.estimates->lowest;
    *guard = geometry_.typical_mass() * context_.estimates->guard;
    return PHISD_OK;
}

phisd_status ProblemView::scales(double* scales) {
    const Vector& known = problem_.scales().empty() ? geometry_.scales() : problem_.scales();
    std::ranges::copy(known, scales);
    return known.empty() ? PHISD_UNAVAILABLE : PHISD_OK;
}

}  // namespace phisd::loader
