phisd_metric_library(phisd_metrics_common symmetric_matrix.cpp defaults.cpp shift.cpp)

find_path(CHOLMOD_INCLUDE_DIR cholmod.h PATH_SUFFIXES suitesparse REQUIRED)
find_library(CHOLMOD_LIBRARY cholmod REQUIRED)
phisd_metric_library(phisd_cholmod sparse_cholesky.cpp
                     LIBRARIES phisd_metrics_common ${CHOLMOD_LIBRARY} ${CMAKE_DL_LIBS})
target_include_directories(phisd_cholmod SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR})

phisd_metric_library(phisd_absolute_blocks absolute_blocks.cpp symmetric_eigen.cpp
                     LIBRARIES phisd_metrics_common)
target_link_libraries(phisd_absolute_blocks PRIVATE Eigen3::Eigen)
