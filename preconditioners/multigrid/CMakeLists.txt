phisd_metric_library(phisd_multigrid multigrid.cpp aggregation.cpp v_cycle.cpp
                     LIBRARIES phisd_cholmod)
target_link_libraries(phisd_multigrid PRIVATE Eigen3::Eigen)
phisd_bundle_plugin(multigrid plugin.cpp LIBRARIES phisd_multigrid)
