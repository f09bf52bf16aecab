if(NOT PHISD_HAS_PETSC)
  return()
endif()

add_library(phisd_petsc STATIC runtime/runtime.cpp)
target_include_directories(phisd_petsc PUBLIC runtime)
target_link_libraries(phisd_petsc PUBLIC phisd::plugin PkgConfig::PHISD_PETSC MPI::MPI_C)

phisd_bundle_plugin(petsc_field MPI petsc_field.cpp slab.cpp LIBRARIES phisd_formula phisd_petsc)
