# The conformance suite knows the core alone.
add_library(phisd_check STATIC derivative.cpp field_checks.cpp findings.cpp metric_checks.cpp operators.cpp
                               problem_checks.cpp problem_under_test.cpp structure_checks.cpp vectors.cpp)
target_include_directories(phisd_check PUBLIC ${PROJECT_SOURCE_DIR}/host)
target_link_libraries(phisd_check PUBLIC phisd::core PRIVATE fmt::fmt)
