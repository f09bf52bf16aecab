if(PHISD_HAS_PETSC)
  phisd_bundle_plugin(petsc MPI petsc.cpp preconditioner.cpp
                      LIBRARIES phisd_metrics_common phisd_petsc)
endif()
