// This process's share of a grid: whole layers along the last axis, so that its points are a
// contiguous range of the state. A DMDA brings the ghost layer on either side.
#pragma once

#include <phisd/petsc/runtime.hpp>

#include <petscdm.h>

namespace phisd::field {

using plugin::In;
using plugin::Index;

class Slab {
public:
    /// A single process has no ghosts, and makes no call to PETSc or MPI.
    Slab(const plugin::Grid& grid, Index components, MPI_Comm processes);

    [[nodiscard]] const plugin::Partition& partition() const { return partition_; }
    [[nodiscard]] Index size() const { return size_; }

    /// The slab with its ghost layers, as a grid. Its stencil is the whole grid's at own points.
    [[nodiscard]] const plugin::Grid& padded_grid() const { return padded_; }
    /// The place of the first own unknown in that grid.
    [[nodiscard]] Index first() const { return first_; }

    /// `own` with the neighbours' layers around it; valid until the next call. Collective.
    In pad(In own);

    /// Turns a matrix on the padded grid into this process's rows, with the whole grid's columns.
    void keep_own_rows(plugin::Csr& matrix) const;

    void sum(plugin::Out values) const { petsc::reduce(processes_, values); }

private:
    void distribute(const plugin::Grid& grid, Index components);

    MPI_Comm processes_;
    plugin::Partition partition_{.ranks = 1};
    plugin::Grid padded_;
    Index size_ = 0;
    Index first_ = 0;
    petsc::Owned<DM, DMDestroy> array_;
    petsc::OwnedVec own_;
    petsc::OwnedVec ghosted_;
    std::vector<double> padded_values_;
};

}  // namespace phisd::field
