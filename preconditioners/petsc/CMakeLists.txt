if(TARGET phisd_petsc)
  phisd_bundle_plugin(petsc petsc.cpp preconditioner.cpp LIBRARIES phisd_metrics_common phisd_petsc)
endif()
