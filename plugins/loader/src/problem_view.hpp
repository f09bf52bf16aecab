// The host of a metric, which also shows it any Problem through the ABI's tables.
#pragma once

#include "host.hpp"
#include "view_geometry.hpp"

#include <algorithm>
#include <cstring>

namespace phisd::loader {

class ProblemView final : public Host {
public:
    /// The view starts open, for `create`.
    ProblemView(const Descriptor& descriptor, const Settings& given, Environment environment,
                Problem& problem);

    /// Questions about the Hessian move the problem's point of linearization, which a driver
    /// expects of an update only. They are answered between these two calls.
    void open(const UpdateContext& context);
    void close() { open_ = false; }

private:
    struct Tables;

    const void* find_table(std::string_view name) override;
    [[nodiscard]] bool is_native(std::string_view name) const;
    [[nodiscard]] In state(const double* x) const {
        return ConstBlock(x, problem_.size(), 1).flat();
    }
    [[nodiscard]] const Grid& own_grid() const;
    void require_open(const char* question) const;

    phisd_status linearize(const double* x);
    phisd_status product(const double* x, Index count, const double* v, double* out);
    phisd_status sparse_hessian(const double* x, phisd_csr* out);
    phisd_status stiffness(const double* x, phisd_csr* out);
    phisd_status eigenpairs(const double* x, Index count, double tolerance, double* values,
                            double* vectors);
    phisd_status decline_to_assemble();
    /// Null if it can be neither had nor probed for.
    std::shared_ptr<const SparseMatrix> assembled(In x);

    phisd_status unknowns(Index* n);
    phisd_status gradient(const double* x, double* g);
    phisd_status energy(const double* x, double* value);
    phisd_status start(std::uint64_t seed, double* x);
    phisd_status traits(phisd_traits_info* info);
    phisd_status grid(phisd_grid_info* info);
    phisd_status field(phisd_field_info* info);
    phisd_status symbol(Index component, Index count, const double* k, double* values);
    phisd_status zero_mode_limits(Index* most, Index* constraints);
    phisd_status zero_modes(const double* x, Index* count, double* modes);
    phisd_status distance(const double* a, const double* b, double* value);
    phisd_status atoms(const double* x, phisd_atoms_info* info);
    phisd_status state_file(const double* x, const char** suffix, const char** bytes,
                            Index* length);
    phisd_status partition(phisd_partition_info* info);
    phisd_status sum(Index count, double* values);
    phisd_status index(Index* k);
    phisd_status estimates(double* lowest, double* guard);
    phisd_status scales(double* scales);

    Problem& problem_;
    UpdateContext context_;
    ViewGeometry geometry_;
    bool open_ = true;
    bool linearized_ = false;

    // One assembly serves an update's questions about the Hessian and the stiffness operator.
    std::shared_ptr<const SparseMatrix> assembled_;
    Vector assembled_at_;

    // What has been handed back.
    std::shared_ptr<const SparseMatrix> hessian_;
    SparseMatrix stiffness_;
    Atoms atoms_;
    std::vector<const char*> species_;
    std::vector<const char*> names_;
    StateFile file_;
};

/// Fills as much of the caller's struct as it has room for, and keeps its size.
template <class Info>
phisd_status hand_back(Info value, Info* out) {
    value.size = out->size;
    std::memcpy(out, &value, std::min<std::size_t>(out->size, sizeof value));
    return PHISD_OK;
}

}  // namespace phisd::loader
