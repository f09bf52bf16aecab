# Installs a target in the component `runtime`, and for the Debian packages, which divide that, in
# `runtime_serial` or `runtime_mpi`.
function(phisd_install_runtime target folder part)
  install(TARGETS ${target} DESTINATION ${folder} COMPONENT runtime)
  install(TARGETS ${target} DESTINATION ${folder} COMPONENT runtime_${part} EXCLUDE_FROM_ALL)
endfunction()

# A plugin that ships with phisd: phisd_add_plugin, placed and installed where the host looks for it.
# The word MPI after the name marks one that links MPI.
function(phisd_bundle_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg MPI "" "")
  phisd_add_plugin(${name} ${arg_UNPARSED_ARGUMENTS})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PHISD_PLUGIN_DIR})
  add_dependencies(phisd_plugins ${name})
  if(arg_MPI)
    phisd_install_runtime(${name} lib/phisd mpi)
  else()
    phisd_install_runtime(${name} lib/phisd serial)
  endif()
endfunction()
add_custom_target(phisd_plugins)

add_subdirectory(support)
add_subdirectory(loader)
