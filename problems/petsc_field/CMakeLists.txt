if(PHISD_HAS_PETSC)
  phisd_bundle_plugin(petsc_field MPI petsc_field.cpp slab.cpp LIBRARIES phisd_formula phisd_petsc)
endif()
