# find_package(phisd) gives phisd::plugin and phisd_add_plugin, which depend on nothing. Where C++
# is enabled and fmt is found it also gives phisd::core and phisd::loader; to insist on those, write
# find_package(phisd REQUIRED COMPONENTS core loader).
include(${CMAKE_CURRENT_LIST_DIR}/phisdPluginTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/phisd_add_plugin.cmake)

if(CMAKE_CXX_COMPILER_LOADED)
  find_package(fmt QUIET)
  find_package(Threads QUIET)
  if(fmt_FOUND AND Threads_FOUND)
    include(${CMAKE_CURRENT_LIST_DIR}/phisdCoreTargets.cmake)
  endif()
endif()

foreach(phisd_component IN LISTS phisd_FIND_COMPONENTS)
  if(TARGET phisd::${phisd_component})
    set(phisd_${phisd_component}_FOUND TRUE)
  elseif(phisd_FIND_REQUIRED_${phisd_component})
    set(phisd_FOUND FALSE)
    string(CONCAT phisd_NOT_FOUND_MESSAGE "There is no phisd::${phisd_component}. The components "
           "are plugin, core and loader; the last two need the CXX language and fmt (libfmt-dev).")
  endif()
endforeach()

get_filename_component(phisd_HOST ${CMAKE_CURRENT_LIST_DIR}/../../../bin/phisd-host ABSOLUTE)
get_filename_component(phisd_PLUGIN_DIR ${CMAKE_CURRENT_LIST_DIR}/../../phisd ABSOLUTE)
