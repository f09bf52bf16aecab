# The loader as a C library, through which the Python tests call a problem's functions.
add_library(problem_probe MODULE probe.cpp)
target_link_libraries(problem_probe PRIVATE phisd::loader)
set_target_properties(problem_probe PROPERTIES PREFIX ""
                                               LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
