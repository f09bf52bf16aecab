# All that a plugin's author needs: the headers, as phisd::plugin, and phisd_add_plugin.
add_library(phisd_plugin INTERFACE)
add_library(phisd::plugin ALIAS phisd_plugin)
target_include_directories(phisd_plugin
                           INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/plugins/include>)

include(${CMAKE_CURRENT_LIST_DIR}/phisd_add_plugin.cmake)
