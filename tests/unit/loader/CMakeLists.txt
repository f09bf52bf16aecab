phisd_add_unit_tests(loader phisd::loader)
target_compile_definitions(test_loader PRIVATE TEST_PLUGINS="${PROJECT_BINARY_DIR}/tests/lib")
add_dependencies(test_loader faulty_metric faulty_problem throwing_metric)
