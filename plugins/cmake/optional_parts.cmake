# The parts that a build can do without, and the summary of which it has.
include(CMakeDependentOption)
include(CheckCXXSourceCompiles)

# phisd_optional_part(<name> <variable> <what it gives> <how to get it>)
function(phisd_optional_part name variable purpose advice)
  if(${variable})
    set(line "  ${name}: found")
  else()
    set(line "  ${name}: left out, and with it ${purpose}.\n      To get it, ${advice}.")
    set_property(GLOBAL APPEND PROPERTY PHISD_MISSING_PARTS ${name})
  endif()
  set_property(GLOBAL APPEND_STRING PROPERTY PHISD_SUMMARY "\n${line}")
endfunction()

function(phisd_summarise_parts)
  get_property(summary GLOBAL PROPERTY PHISD_SUMMARY)
  get_property(missing GLOBAL PROPERTY PHISD_MISSING_PARTS)
  message(STATUS "Optional parts of phisd:${summary}")
  if(missing AND PHISD_REQUIRE_ALL_PARTS)
    list(JOIN missing ", " missing)
    message(FATAL_ERROR "PHISD_REQUIRE_ALL_PARTS is on, and these are missing: ${missing}")
  endif()
endfunction()

# MPI keeps memory until the process ends, which LeakSanitizer would report.
cmake_dependent_option(PHISD_WITH_MPI "Use MPI and PETSc where they are found" ON
                       "NOT SKBUILD;NOT PHISD_SANITIZE" OFF)

# Test PHISD_HAS_MPI and PHISD_HAS_PETSC, never the targets: FindMPI makes its own in any case.
set(PHISD_HAS_MPI OFF)
set(PHISD_HAS_PETSC OFF)
set(mpi_advice "install libopenmpi-dev and openmpi-bin (conda: openmpi), or load your MPI module")
set(petsc_advice "install MPI and libpetsc-real-dev (conda: petsc), or add one of version 3.18 \
or later to PKG_CONFIG_PATH")
if(PHISD_WITH_MPI)
  find_package(MPI QUIET COMPONENTS C)
  find_package(PkgConfig QUIET)
  set(PHISD_HAS_MPI ${MPI_C_FOUND})
else()
  set(mpi_advice "configure a build that is no wheel and has no sanitizer with -DPHISD_WITH_MPI=ON")
endif()

if(PHISD_HAS_MPI)
  # Otherwise mpi.h brings in the C++ bindings, which need a library of their own.
  set_property(TARGET MPI::MPI_C APPEND PROPERTY INTERFACE_COMPILE_DEFINITIONS
               OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  if(PKG_CONFIG_FOUND)
    pkg_search_module(PHISD_PETSC QUIET IMPORTED_TARGET PETSc>=3.18 petsc>=3.18)
  endif()
endif()

if(PHISD_HAS_MPI AND PHISD_PETSC_FOUND)
  # PETSc's header itself refuses another MPI than its own.
  set(CMAKE_REQUIRED_LIBRARIES PkgConfig::PHISD_PETSC MPI::MPI_C)
  set(CMAKE_REQUIRED_QUIET ON)
  check_cxx_source_compiles("#include <petscsys.h>
    int main() { double x = 0; PetscScalar* p = &x; return PetscFinalize() + (p == nullptr); }"
    PHISD_PETSC_SUITS)
  unset(CMAKE_REQUIRED_LIBRARIES)
  unset(CMAKE_REQUIRED_QUIET)
  if(PHISD_PETSC_SUITS)
    set(PHISD_HAS_PETSC ON)
  else()
    set(petsc_advice "replace the one in ${PHISD_PETSC_PREFIX} by one that was built for real \
doubles and with this MPI")
    # So that the next configuration looks again.
    unset(PHISD_PETSC_SUITS CACHE)
    unset(PHISD_PETSC_FOUND CACHE)
  endif()
endif()

phisd_optional_part(MPI PHISD_HAS_MPI "the module for mpirun and srun" "${mpi_advice}")
phisd_optional_part(PETSc PHISD_HAS_PETSC "the plugins petsc_field and petsc" "${petsc_advice}")
