# The host's side has no MPI in it, and is always built.
add_library(phisd_ranks STATIC ranks.cpp queue.cpp slices.cpp)
target_include_directories(phisd_ranks PUBLIC ${PROJECT_SOURCE_DIR}/host)
target_link_libraries(phisd_ranks PUBLIC phisd::core PRIVATE fmt::fmt ${CMAKE_DL_LIBS})

if(NOT PHISD_HAS_MPI)
  return()
endif()

# Loading MPI takes longer than a small search, so it is a module that only a launched run opens.
add_library(phisd_mpi MODULE channel.cpp)
target_link_libraries(phisd_mpi PRIVATE MPI::MPI_C)
set_target_properties(phisd_mpi PROPERTIES PREFIX "" OUTPUT_NAME mpi
                      LIBRARY_OUTPUT_DIRECTORY ${PHISD_PLUGIN_DIR}/host)
add_dependencies(phisd_plugins phisd_mpi)
phisd_install_runtime(phisd_mpi lib/phisd/host mpi)
