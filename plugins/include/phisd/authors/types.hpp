// The values and errors that a plugin written in C++ exchanges with the host.
#pragma once

#include <phisd/plugin.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace phisd::plugin {

using Index = std::int64_t;
using In = std::span<const double>;
using Out = std::span<double>;

/// An exception that chooses its status. Any other becomes PHISD_FAILED.
struct StatusError : std::runtime_error {
    StatusError(phisd_status code, const std::string& reason)
        : std::runtime_error(reason), status(code) {}
    phisd_status status;
};

/// The user's parameters or choice of plugins cannot work. Say what would.
struct BadInput : StatusError {
    explicit BadInput(const std::string& reason) : StatusError(PHISD_BAD_INPUT, reason) {}
};

/// The energy is not defined at this point; the driver shortens its step.
struct OutsideDomain : StatusError {
    explicit OutsideDomain(const std::string& reason) : StatusError(PHISD_OUTSIDE_DOMAIN, reason) {}
};

/// See phisd_traits_info.
struct Traits {
    Index index = 1;
    Index block_size = 0;
    double residual_weight = 1;
    double length = 0;
    bool costly_gradient = false;
    bool non_gradient = false;  ///< See PHISD_NON_GRADIENT.
};

/// See phisd_zero_modes.
struct ZeroModeLimits {
    Index most = 0;
    Index constraints = 0;
};

/// See phisd_spheres.
struct SphereConstraint {
    Index length = 0;
    double radius = 1;
};

/// See phisd_state_file.
struct StateFile {
    std::string suffix;
    std::string bytes;
};

/// See phisd_coarse_grid.
struct GridSetting {
    std::string name;
    std::string text;
};

// The layer sets `size` in these four.
using Grid = phisd_grid_info;
using FieldInfo = phisd_field_info;
using Atoms = phisd_atoms_info;
using Partition = phisd_partition_info;

/// A matrix built row by row: both triangles, columns ascending.
struct Csr {
    std::vector<Index> row_start{0};
    std::vector<Index> column;
    std::vector<double> value;

    /// Empties the matrix and keeps its memory.
    void clear() {
        row_start.resize(1);
        column.clear();
        value.clear();
    }
    void add(Index j, double entry) {
        column.push_back(j);
        value.push_back(entry);
    }
    void end_row() { row_start.push_back(std::ssize(column)); }

    [[nodiscard]] phisd_csr view() const {
        return {sizeof(phisd_csr),  std::ssize(row_start) - 1,
                std::ssize(column), row_start.data(),
                column.data(),      value.data()};
    }
};

/// Vector `j` of a block of vectors of length `n`.
template <class T>
std::span<T> column(std::span<T> block, Index n, Index j) {
    return block.subspan(static_cast<std::size_t>(j * n), static_cast<std::size_t>(n));
}

}  // namespace phisd::plugin
