# Nothing here is hot, and a lower level halves the time to compile it.
add_compile_options($<$<CONFIG:Release>:-O1>)

# Start-up is part of a small search's time, and each shared library adds to it.
find_library(PHISD_PROGRAM_OPTIONS NAMES libboost_program_options.a boost_program_options
             HINTS ${Boost_LIBRARY_DIRS} REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS files/*.cpp)
add_library(phisd_files STATIC ${sources})
target_include_directories(phisd_files PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(phisd_files PUBLIC phisd::core fmt::fmt)

# Objects and not an archive, since nothing refers to a command that registers itself. A folder
# joins with target_sources(phisd_host PRIVATE ...).
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp run/*.cpp search/*.cpp)
add_library(phisd_host OBJECT ${sources})
target_compile_definitions(phisd_host PRIVATE PHISD_VERSION="${PROJECT_VERSION}")
target_link_libraries(phisd_host PUBLIC phisd_files phisd_report phisd::loader
                                        nlohmann_json::nlohmann_json Threads::Threads
                                 PRIVATE Boost::headers ${PHISD_PROGRAM_OPTIONS})

add_executable(phisd-host main.cpp)
target_link_libraries(phisd-host PRIVATE phisd_host)

phisd_add_folders()
