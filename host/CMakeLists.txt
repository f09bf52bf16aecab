# Nothing here is hot, and a lower level halves the time to compile it.
add_compile_options($<$<CONFIG:Release>:-O1>)

# Start-up is part of a small search's time, and each shared library adds to it.
# The archive must be of the headers' version, so it is sought beside the shared library alone.
get_target_property(shared Boost::program_options LOCATION)
cmake_path(REPLACE_FILENAME shared libboost_program_options.a OUTPUT_VARIABLE program_options)
if(NOT EXISTS ${program_options})
  set(program_options Boost::program_options)
endif()

file(GLOB sources CONFIGURE_DEPENDS files/*.cpp)
add_library(phisd_files STATIC ${sources})
target_include_directories(phisd_files PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(phisd_files PUBLIC phisd::core phisd_text fmt::fmt)

file(GLOB sources CONFIGURE_DEPENDS app/*.cpp)
add_library(phisd_app STATIC ${sources})
target_compile_definitions(phisd_app PUBLIC PHISD_VERSION="${PROJECT_VERSION}")
target_link_libraries(phisd_app PUBLIC phisd_files phisd::loader nlohmann_json::nlohmann_json
                                PRIVATE phisd_atomistic phisd_check phisd_limits phisd_ranks
                                        phisd_report)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(phisd-host ${sources})
target_link_libraries(phisd-host PRIVATE phisd_app phisd_limits phisd_ranks Boost::headers
                                         ${program_options} Threads::Threads)

phisd_add_folders()
