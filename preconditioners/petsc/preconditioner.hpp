// One of PETSc's preconditioners, on a symmetric matrix plus a multiple of the identity.
#pragma once

#include "common/numbers.hpp"

#include <phisd/petsc/runtime.hpp>

#include <petscksp.h>

#include <map>

namespace phisd::metrics {

/// PETSc's options, each name with its dash.
using PetscSettings = std::map<std::string, std::string>;

/// Every function is collective. PETSc is not thread-safe, so instances take turns.
class Preconditioner {
public:
    /// `cubic_grid` says that the matrix is a stencil in three dimensions.
    Preconditioner(MPI_Comm processes, const plugin::Partition& partition, PetscSettings given,
                   bool cubic_grid);
    ~Preconditioner();
    Preconditioner(const Preconditioner&) = delete;
    Preconditioner& operator=(const Preconditioner&) = delete;

    /// Copies this process's rows, and forgets the last preconditioner.
    void assign(const phisd_csr& matrix);
    /// out = (matrix + shift I) v, with the last shift that was built, or else none.
    void multiply(In v, Out out);

    /// Throws BadInput if the user's options are unknown, or give no symmetric operator.
    void build(double shift);
    /// Whether conjugate gradients on a random vector meet only positive curvature, in the shifted
    /// matrix and in the preconditioner.
    bool seems_definite();

    void solve(In b, Out y);

private:
    class Turn;

    void set_up();
    void refuse_unused_options();
    void refuse_asymmetry();
    void apply(In b, Out y);
    [[nodiscard]] Vector random_vector(Index stream) const;

    MPI_Comm processes_;
    plugin::Partition partition_;
    PetscSettings given_;
    bool vetted_;  ///< Whether the user's options have passed, or there are none.
    Index rows_ = 0;
    double shift_ = 0;
    petsc::Owned<PetscOptions, PetscOptionsDestroy> options_;
    petsc::Owned<Mat, MatDestroy> matrix_;
    petsc::Owned<PC, PCDestroy> pc_;
    petsc::OwnedVec in_;
    petsc::OwnedVec out_;
};

}  // namespace phisd::metrics
