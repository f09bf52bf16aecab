phisd_add_unit_tests(core phisd::core Eigen3::Eigen)
target_include_directories(test_core PRIVATE ${PROJECT_SOURCE_DIR}/core/src)
