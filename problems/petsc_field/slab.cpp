#include "slab.hpp"

#include <phisd/problems/memory.hpp>

#include <fmt/format.h>
#include <petscdmda.h>

namespace phisd::field {

using petsc::check;

Slab::Slab(const plugin::Grid& grid, Index components, MPI_Comm processes)
    : processes_(processes), padded_(grid) {
    int rank = 0;
    int ranks = 1;
    if (processes != MPI_COMM_SELF) {
        MPI_Comm_rank(processes, &rank);
        MPI_Comm_size(processes, &ranks);
    }
    const double unknowns =
        static_cast<double>(components) * grid.points[0] * grid.points[1] * grid.points[2];
    problems::affordable(unknowns / ranks);
    size_ = static_cast<Index>(unknowns);
    partition_ = {.rank = rank, .ranks = ranks, .offset = 0, .total = size_};
    if (ranks > 1) {
        petsc::narrow(unknowns, "unknowns");
        distribute(grid, components);
    }
}

void Slab::distribute(const plugin::Grid& grid, Index components) {
    const int last = grid.dimensions - 1;
    if (grid.points[last] < partition_.ranks) {
        throw plugin::BadInput(
            fmt::format("{} ranks cannot share {} points along {}; use fewer ranks or raise n",
                        partition_.ranks, grid.points[last], "xyz"[last]));
    }
    // The stencil itself knows the boundaries, but for one that wraps round to another process.
    std::array<DMBoundaryType, 3> boundary{DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE};
    if (grid.boundary[last] == PHISD_BOUNDARY_PERIODIC) {
        boundary[last] = DM_BOUNDARY_PERIODIC;
    }
    std::array<PetscInt, 3> shares{1, 1, 1};
    shares[last] = static_cast<PetscInt>(partition_.ranks);

    petsc::start();
    check(DMDACreate(processes_, array_.reset()));
    check(DMSetDimension(array_, grid.dimensions));
    check(DMDASetSizes(array_, grid.points[0], grid.points[1], grid.points[2]));
    check(DMDASetNumProcs(array_, shares[0], shares[1], shares[2]));
    check(DMDASetBoundaryType(array_, boundary[0], boundary[1], boundary[2]));
    check(DMDASetDof(array_, static_cast<PetscInt>(components)));
    check(DMDASetStencilType(array_, DMDA_STENCIL_STAR));
    check(DMDASetStencilWidth(array_, 1));
    check(DMSetUp(array_));

    const auto along_last = [&](const auto& corners) {
        std::array<PetscInt, 3> from{};
        std::array<PetscInt, 3> count{};
        check(corners(array_, from.data(), &from[1], &from[2], count.data(), &count[1], &count[2]));
        return std::pair<Index, Index>(from[last], count[last]);
    };
    const auto [own_from, own_layers] = along_last(DMDAGetCorners);
    const auto [padded_from, padded_layers] = along_last(DMDAGetGhostCorners);
    const Index layer = partition_.total / grid.points[last];
    size_ = own_layers * layer;
    partition_.offset = own_from * layer;
    first_ = (own_from - padded_from) * layer;
    padded_.points[last] = padded_layers;
    padded_values_.resize(padded_layers * layer);
    check(VecCreateMPIWithArray(processes_, 1, size_, partition_.total, nullptr, own_.reset()));
    check(VecCreateSeqWithArray(MPI_COMM_SELF, 1, std::ssize(padded_values_), padded_values_.data(),
                                ghosted_.reset()));
}

In Slab::pad(In own) {
    if (partition_.ranks == 1) {
        return own;
    }
    const petsc::Loan loan(own_, own.data());
    check(DMGlobalToLocal(array_, own_, INSERT_VALUES, ghosted_));
    return padded_values_;
}

void Slab::keep_own_rows(plugin::Csr& matrix) const {
    const Index shift = partition_.offset - first_ + partition_.total;
    std::vector<std::pair<Index, double>> row;
    Index kept = 0;
    Index from = matrix.row_start[first_];
    for (Index i = 0; i < size_; ++i) {
        row.clear();
        for (const Index to = matrix.row_start[first_ + i + 1]; from < to; ++from) {
            row.emplace_back((matrix.column[from] + shift) % partition_.total, matrix.value[from]);
        }
        std::ranges::sort(row);
        for (const auto& [column, value] : row) {
            // On a periodic axis of two layers, both ghosts are the same one.
            if (kept > matrix.row_start[i] && matrix.column[kept - 1] == column) {
                matrix.value[kept - 1] += value;
            } else {
                matrix.column[kept] = column;
                matrix.value[kept++] = value;
            }
        }
        matrix.row_start[i + 1] = kept;
    }
    matrix.row_start.resize(size_ + 1);
    matrix.column.resize(kept);
    matrix.value.resize(kept);
}

}  // namespace phisd::field
