phisd_add_unit_tests(core phisd::core)
