set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)

file(GLOB sources CONFIGURE_DEPENDS files/*.cpp)
add_library(phisd_files STATIC ${sources})
target_include_directories(phisd_files PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(phisd_files PUBLIC phisd::core fmt::fmt)

# Objects and not an archive, since nothing refers to a command that registers itself. A folder
# joins with target_sources(phisd_host PRIVATE ...).
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp run/*.cpp search/*.cpp)
add_library(phisd_host OBJECT ${sources})
target_compile_definitions(phisd_host PRIVATE PHISD_VERSION="${PROJECT_VERSION}")
target_link_libraries(phisd_host PUBLIC phisd_files phisd::loader nlohmann_json::nlohmann_json
                                        Boost::program_options Threads::Threads)

add_executable(phisd-host main.cpp)
target_link_libraries(phisd-host PRIVATE phisd_host)

phisd_add_folders()
