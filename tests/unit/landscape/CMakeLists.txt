phisd_add_unit_tests(landscape phisd::core)
