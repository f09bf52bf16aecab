find_package(doctest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
# Tests spend their time in the libraries, so they are compiled for a quick build.
add_compile_options(-O1)

add_library(phisd_test_main OBJECT main.cpp)
target_link_libraries(phisd_test_main PUBLIC doctest::doctest)
target_compile_definitions(phisd_test_main INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)

add_custom_target(phisd_unit_tests)

# phisd_add_unit_tests(<name> <library>...): every .cpp in this folder, as one doctest program.
# The environment tells it where the bundled plugins, the build tree and tests/data are.
function(phisd_add_unit_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE phisd_test_main ${ARGN})
  add_dependencies(phisd_unit_tests test_${name})
  add_test(NAME unit.${name} COMMAND test_${name})
  set(environment PHISD_PLUGIN_PATH=${PHISD_PLUGIN_DIR} PHISD_BUILD=${PROJECT_BINARY_DIR}
                  PHISD_TEST_DATA=${PROJECT_SOURCE_DIR}/tests/data)
  set_tests_properties(unit.${name} PROPERTIES LABELS unit ENVIRONMENT "${environment}")
endfunction()

phisd_add_folders()

# Each test_*.py is one test, which runs the host through harness.py.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "/test_(.*)\\.py" ".\\1" name ${script})
  add_test(NAME ${name} COMMAND Python3::Interpreter -m pytest -q -rP ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS python TIMEOUT 1200
                       ENVIRONMENT "PHISD_BUILD=${PROJECT_BINARY_DIR};OPENBLAS_NUM_THREADS=1")
endforeach()
