add_library(phisd_plugin INTERFACE)
add_library(phisd::plugin ALIAS phisd_plugin)
target_include_directories(phisd_plugin
                           INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)

include(cmake/phisd_add_plugin.cmake)

# A plugin that ships with phisd: phisd_add_plugin, placed where the host looks for it.
function(phisd_bundle_plugin name)
  phisd_add_plugin(${name} ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PHISD_PLUGIN_DIR})
  add_dependencies(phisd_plugins ${name})
endfunction()
add_custom_target(phisd_plugins)

add_subdirectory(loader)
