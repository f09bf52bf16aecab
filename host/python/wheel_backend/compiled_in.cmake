# Tells the backend beside this file which libraries may be compiled in, since the wheel carries their
# licences too. The file PHISD_COMPILED_IN receives a path for each CMake package and static library
# that the project finds.
function(phisd_list_compiled_in)
  set(files "")
  get_property(packages GLOBAL PROPERTY PACKAGES_FOUND)
  foreach(package IN LISTS packages)
    if(${package}_DIR)
      file(GLOB configuration "${${package}_DIR}/*[Cc]onfig.cmake")
      list(APPEND files ${configuration})
    endif()
  endforeach()
  get_property(entries DIRECTORY PROPERTY CACHE_VARIABLES)
  foreach(entry IN LISTS entries)
    if(entry MATCHES "_LIBRARY$" AND NOT entry MATCHES "Python" AND "${${entry}}" MATCHES "\\.a$")
      list(APPEND files "${${entry}}")
    endif()
  endforeach()
  list(JOIN files "\n" lines)
  file(WRITE "${PHISD_COMPILED_IN}" "${lines}")
endfunction()

if(PHISD_COMPILED_IN)
  cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL phisd_list_compiled_in)
  # The file is temporary, and the build folder may be used again.
  cmake_language(DEFER DIRECTORY ${CMAKE_SOURCE_DIR} CALL unset PHISD_COMPILED_IN CACHE)
endif()
