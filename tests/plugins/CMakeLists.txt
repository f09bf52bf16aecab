# Plugins that misbehave on request. The first three see only the frozen version 1 header, so every
# test that uses them also shows that today's host runs a plugin of that version.
function(phisd_test_plugin name)
  phisd_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/lib)
  add_dependencies(phisd_test_plugins ${name})
endfunction()
add_custom_target(phisd_test_plugins)

foreach(name faulty_problem faulty_metric faulty_descriptor)
  phisd_test_plugin(${name} ${name}.c LIBRARIES m Threads::Threads)
  target_include_directories(${name} BEFORE PRIVATE ../abi/v1)
endforeach()
phisd_test_plugin(faulty_system faulty_system.c)
phisd_test_plugin(costly_problem costly_problem.cpp)
phisd_test_plugin(varying_field varying_field.cpp)
phisd_test_plugin(throwing_problem throwing_problem.cpp)
phisd_test_plugin(throwing_metric throwing_metric.cpp)

# The install tests build these as a user would. Here they meet the project's warnings and linter.
set(templates ${PROJECT_SOURCE_DIR}/plugins/templates)
phisd_test_plugin(template_c_problem ${templates}/c_problem/double_well.c)
phisd_test_plugin(template_cpp_problem ${templates}/cpp_problem/pendulum.cpp)
phisd_test_plugin(template_cpp_metric ${templates}/cpp_metric/diagonal.cpp)
phisd_test_plugin(template_cpp_grid_problem ${templates}/cpp_grid_problem/bratu.cpp)
phisd_test_plugin(template_cpp_field_problem ${templates}/cpp_field_problem/ring.cpp)
phisd_test_plugin(template_cpp_mesh_problem ${templates}/cpp_mesh_problem/condensate.cpp)
phisd_test_plugin(template_cpp_system ${templates}/cpp_system/advection.cpp)
phisd_test_plugin(declared_field declared_field.cpp)
