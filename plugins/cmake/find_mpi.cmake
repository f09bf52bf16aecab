# Looks for the optional MPI and PETSc. The targets MPI::MPI_C and PkgConfig::PHISD_PETSC exist in
# the including folder if they were found and are wanted.
include(CMakeDependentOption)

# MPI keeps memory until the process ends, which LeakSanitizer would report.
cmake_dependent_option(PHISD_WITH_MPI "Use MPI and PETSc where they are found" ON
                       "NOT SKBUILD;NOT PHISD_SANITIZE" OFF)
if(PHISD_WITH_MPI)
  find_package(MPI QUIET COMPONENTS C)
  find_package(PkgConfig QUIET)
endif()
if(TARGET MPI::MPI_C)
  # Otherwise mpi.h brings in the C++ bindings, which need a library of their own.
  set_property(TARGET MPI::MPI_C APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
               OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(PHISD_PETSC QUIET IMPORTED_TARGET PETSc>=3.18)
  endif()
endif()
