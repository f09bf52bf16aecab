# phisd_add_plugin(<name> <source>... [LIBRARIES <library>...])
#
# Builds <name>.so, exporting the entry point and nothing else.
function(phisd_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" LIBRARIES)
  add_library(${name} MODULE ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE phisd::plugin ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden
                        CXX_VISIBILITY_PRESET hidden
                        Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}_modules)
  if(NOT CMAKE_CXX_STANDARD MATCHES "^2")
    set_target_properties(${name} PROPERTIES CXX_STANDARD 20)
  endif()
  if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    # Otherwise large local arrays are static, and searches that run side by side share them.
    target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:Fortran>:-frecursive>)
  endif()
  # Hidden visibility alone still exports the standard library's templates.
  target_link_options(${name} PRIVATE
                      "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
endfunction()
