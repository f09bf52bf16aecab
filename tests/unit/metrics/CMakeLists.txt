phisd_add_unit_tests(metrics phisd::loader phisd_cholmod)
add_dependencies(test_metrics fft)
