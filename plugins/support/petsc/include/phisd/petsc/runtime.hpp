// What the plugins on PETSc share: starting it, its errors, and the lifetime of its objects.
#pragma once

#include <phisd/authors/host.hpp>

#include <petscvec.h>

#include <type_traits>

namespace phisd::petsc {

static_assert(std::is_same_v<PetscScalar, double>, "PETSc must be built for real doubles");

/// The processes that share the instance's state; MPI_COMM_SELF unless the host runs under MPI.
MPI_Comm communicator(const plugin::Host& host);

/// Starts PETSc, and MPI too if nobody has. It involves no other process, installs no signal
/// handler, and may be called again, though not from two threads at once.
void start();

/// Throws std::runtime_error with PETSc's message unless `code` is 0.
void check(PetscErrorCode code);

/// Throws BadInput if PETSc's integers cannot count so many of `what`.
PetscInt narrow(double count, const char* what);

/// Replaces each value by its sum, or by another `operation`, over the processes.
void reduce(MPI_Comm processes, plugin::Out values, MPI_Op operation = MPI_SUM);

template <class Object, PetscErrorCode (*destroy)(Object*)>
class Owned {
public:
    Owned() = default;
    ~Owned() { reset(); }
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;

    operator Object() const { return object_; }

    /// Destroys the object, and returns the place for a new one.
    Object* reset() {
        if (object_ != nullptr) {
            int ended = 0;  // An interpreter may drop its objects after MPI has ended.
            MPI_Finalized(&ended);
            if (ended == 0) {
                destroy(&object_);
            }
            object_ = nullptr;
        }
        return &object_;
    }

private:
    Object object_ = nullptr;
};

using OwnedVec = Owned<Vec, VecDestroy>;

/// Makes `vector` use the caller's memory for a while.
class Loan {
public:
    Loan(Vec vector, const double* values) : vector_(vector) {
        check(VecPlaceArray(vector, values));
    }
    ~Loan() { VecResetArray(vector_); }
    Loan(const Loan&) = delete;
    Loan& operator=(const Loan&) = delete;

private:
    Vec vector_;
};

}  // namespace phisd::petsc
