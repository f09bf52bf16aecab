phisd_metric_library(phisd_metrics_common symmetric_matrix.cpp defaults.cpp shift.cpp)

phisd_metric_library(phisd_cholmod sparse_cholesky.cpp
                     LIBRARIES phisd_metrics_common phisd::CHOLMOD ${CMAKE_DL_LIBS})

phisd_metric_library(phisd_absolute_blocks absolute_blocks.cpp symmetric_eigen.cpp
                     LIBRARIES phisd_metrics_common)
target_link_libraries(phisd_absolute_blocks PRIVATE Eigen3::Eigen)
