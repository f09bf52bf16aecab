# A plugin that ships with phisd: phisd_add_plugin, placed and installed where the host looks for it.
function(phisd_bundle_plugin name)
  phisd_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PHISD_PLUGIN_DIR})
  add_dependencies(phisd_plugins ${name})
  install(TARGETS ${name} LIBRARY DESTINATION lib/phisd COMPONENT runtime)
endfunction()
add_custom_target(phisd_plugins)

add_subdirectory(loader)
