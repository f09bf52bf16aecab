phisd_metric_library(phisd_incomplete_cholesky incomplete_cholesky.cpp incomplete_factor.cpp
                     LIBRARIES phisd_metrics_common)
phisd_bundle_plugin(incomplete_cholesky plugin.cpp LIBRARIES phisd_incomplete_cholesky)
