#include <phisd/petsc/runtime.hpp>

#include <cstdlib>

namespace phisd::petsc {

namespace {

void end_mpi() {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0) {
        MPI_Finalize();
    }
}

void start_mpi_alone() {
    // One process needs no daemon and no network, and Open MPI would take a second to set them up.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    std::atexit(end_mpi);
}

}  // namespace

MPI_Comm communicator(const plugin::Host& host) {
    const auto* mpi = host.extension<phisd_mpi>(PHISD_MPI);
    std::int64_t handle = 0;
    return mpi != nullptr && mpi->communicator(host.context(), &handle) == PHISD_OK
               ? MPI_Comm_f2c(static_cast<MPI_Fint>(handle))
               : MPI_COMM_SELF;
}

void start() {
    PetscBool started = PETSC_FALSE;
    PetscInitialized(&started);
    if (started == PETSC_TRUE) {
        return;
    }
    int has_mpi = 0;
    MPI_Initialized(&has_mpi);
    if (has_mpi == 0) {
        start_mpi_alone();
    }
    // Ranks that run searches of their own come here at different times, or never.
    PETSC_COMM_WORLD = MPI_COMM_SELF;
    // PETSc keeps these pointers.
    static std::array<std::string, 3> words{"phisd", "-no_signal_handler", "-skip_petscrc"};
    static std::array<char*, 4> pointers{words[0].data(), words[1].data(), words[2].data()};
    int count = words.size();
    char** arguments = pointers.data();
    check(PetscInitialize(&count, &arguments, nullptr, nullptr));
    check(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
}

void check(PetscErrorCode code) {
    if (code == 0) {
        return;
    }
    if (code == PETSC_ERR_MEM) {
        throw std::bad_alloc();
    }
    const char* kind = nullptr;
#if PETSC_VERSION_GE(3, 25, 0)
    const char* detail = nullptr;
#else
    char* detail = nullptr;
#endif
    PetscErrorMessage(code, &kind, &detail);
    std::string text = detail != nullptr ? detail : "";
    text.resize(std::min(text.size(), text.find('\n')));
    if (text.find_first_not_of(' ') == std::string::npos) {
        text = kind != nullptr ? kind : "error " + std::to_string(code);
    }
    throw std::runtime_error("PETSc: " + text);
}

PetscInt narrow(double count, const char* what) {
    if (count >= static_cast<double>(PETSC_MAX_INT)) {
        throw plugin::BadInput("this PETSc counts at most " + std::to_string(PETSC_MAX_INT) + " " +
                               what + "; use fewer, or a PETSc built with 64-bit indices");
    }
    return static_cast<PetscInt>(count);
}

void reduce(MPI_Comm processes, plugin::Out values, MPI_Op operation) {
    if (processes != MPI_COMM_SELF) {
        MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                      operation, processes);
    }
}

}  // namespace phisd::petsc
