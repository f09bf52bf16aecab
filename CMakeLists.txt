cmake_minimum_required(VERSION 3.25)
project(phisd VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Saddle points and solution landscapes by preconditioned saddle dynamics")

option(PHISD_BUILD_HOST "Build the libraries, the host and the bundled plugins" ${PROJECT_IS_TOP_LEVEL})
option(PHISD_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(PHISD_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(PHISD_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(PHISD_REQUIRE_ALL_PARTS "Fail if an optional part is missing" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()

# A project that fetches phisd to write a plugin needs this much, and none of the dependencies.
include(plugins/cmake/plugin_kit.cmake)
if(NOT PHISD_BUILD_HOST)
  return()
endif()

# Most of the time to compile or lint a file goes to its headers. -DCMAKE_UNITY_BUILD=OFF gives
# quicker rebuilds.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# The build tree has the shape of an installation, so the host finds its plugins the same way.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(PHISD_PLUGIN_DIR ${PROJECT_BINARY_DIR}/lib/phisd)
# Installed plugins still find libraries, such as PETSc, that live outside the system's folders.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers -fno-math-errno
                    $<$<BOOL:${PHISD_WARNINGS_AS_ERRORS}>:-Werror>)
if(PHISD_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Eigen 5 refuses a request for 3.4, and Eigen 3.4 one for a range that ends beyond it.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "phisd needs Eigen 3.4 or later, and ${Eigen3_DIR} has ${Eigen3_VERSION}")
endif()
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
include(plugins/cmake/find_library.cmake)
include(plugins/cmake/optional_parts.cmake)

# Adds each folder here that has a CMakeLists.txt, so that a new plugin joins by itself.
function(phisd_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(problems)
add_subdirectory(preconditioners)
add_subdirectory(host)

add_custom_target(phisd_layers COMMENT "Checking the directions of includes" VERBATIM
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${PROJECT_SOURCE_DIR}/plugins/cmake/layers.cmake)
add_dependencies(phisd_core phisd_layers)
add_dependencies(phisd_plugins phisd_layers)

include(plugins/cmake/install.cmake)
if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(plugins/cmake/package.cmake)
endif()

if(PHISD_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

phisd_summarise_parts()
