phisd_bundle_plugin(formula formula.cpp unknowns.cpp hessian.cpp LIBRARIES phisd_formula)
