find_package(doctest QUIET)
phisd_optional_part(doctest doctest_FOUND "the unit tests" "install doctest-dev (conda: doctest)")

find_package(Python3 3.11 QUIET COMPONENTS Interpreter)
set(has_pytest OFF)
if(Python3_FOUND)
  execute_process(COMMAND ${Python3_EXECUTABLE} -c "import ase, numpy, pytest, scipy"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  string(COMPARE EQUAL "${failed}" 0 has_pytest)
endif()
phisd_optional_part(pytest has_pytest "all tests but the unit tests"
                    "run 'make test', or set Python3_EXECUTABLE to a Python with .ci/requirements.txt")

# The tests that call one of these programs skip themselves without it: see `needs` in harness.py.
function(phisd_test_program name program purpose packages)
  find_program(found ${program} NO_CACHE NO_DEFAULT_PATH PATHS ENV PATH)
  phisd_optional_part(${name} found "the tests of ${purpose}" "install ${packages}")
endfunction()
phisd_test_program(Fortran gfortran "the Fortran template" gfortran)
phisd_test_program(Chromium chromium "the report in a browser" chromium)
phisd_test_program(ESLint eslint "the report's scripts" "eslint and node-js-yaml")
phisd_test_program(Clang clang++ "fuzzing and a second compiler" "clang and libclang-rt-dev")
phisd_test_program(Graphviz dot "landscape.dot" graphviz)
phisd_test_program(dpkg dpkg-shlibdeps "the Debian packages" "dpkg-dev and file")

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
# Tests spend their time in the libraries, so they are compiled for a quick build.
add_compile_options(-O1)

if(doctest_FOUND)
  add_library(phisd_test_main OBJECT main.cpp)
  target_link_libraries(phisd_test_main PUBLIC doctest::doctest)
  target_compile_definitions(phisd_test_main INTERFACE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
endif()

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
if(NOT has_pytest)
  set(scripts "")
elseif(NOT TARGET phisd_python)
  list(FILTER scripts EXCLUDE REGEX "^python/")
endif()
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "/test_(.*)\\.py" ".\\1" name ${script})
  add_test(NAME ${name} COMMAND Python3::Interpreter -m pytest -q -rPs ${script}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES LABELS python TIMEOUT 1200
                       ENVIRONMENT "PHISD_BUILD=${PROJECT_BINARY_DIR};OPENBLAS_NUM_THREADS=1")
endforeach()
