phisd_metric_library(phisd_exp exp.cpp LIBRARIES phisd_cholmod phisd_atomistic)
phisd_bundle_plugin(exp plugin.cpp LIBRARIES phisd_exp)
