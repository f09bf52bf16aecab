# A static library of code that several metrics link. Its headers are included as "folder/name.hpp".
function(phisd_metric_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" LIBRARIES)
  add_library(${name} STATIC ${arg_UNPARSED_ARGUMENTS})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/preconditioners)
  target_link_libraries(${name} PUBLIC phisd::plugin ${arg_LIBRARIES})
endfunction()

phisd_add_folders()
