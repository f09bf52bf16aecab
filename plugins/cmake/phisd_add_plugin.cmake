# phisd_add_plugin(<name> <source>... [LIBRARIES <library>...])
#
# Builds <name>.so, exporting the entry point and nothing else.
function(phisd_add_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" LIBRARIES)
  add_library(${name} MODULE ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name} PRIVATE phisd::plugin ${arg_LIBRARIES})
  set_target_properties(${name} PROPERTIES PREFIX "" CXX_STANDARD 20 C_VISIBILITY_PRESET hidden
                                           CXX_VISIBILITY_PRESET hidden)
  # Hidden visibility alone still exports the standard library's templates.
  target_link_options(${name} PRIVATE
                      "LINKER:--version-script=${CMAKE_CURRENT_FUNCTION_LIST_DIR}/exports.map")
endfunction()
