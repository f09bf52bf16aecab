# The Python package. Outside a wheel build it is made only if the interpreter has nanobind.
if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
else()
  if(PHISD_SANITIZE OR NOT PROJECT_IS_TOP_LEVEL)
    return()
  endif()
  find_package(Python3 QUIET COMPONENTS Interpreter)
  execute_process(COMMAND "${Python3_EXECUTABLE}" -m nanobind --cmake_dir RESULT_VARIABLE failed
                  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  if(failed)
    return()
  endif()
  set(Python_EXECUTABLE ${Python3_EXECUTABLE})
  find_package(Python COMPONENTS Interpreter Development.Module)
  if(NOT Python_FOUND)
    return()
  endif()
endif()
find_package(nanobind CONFIG REQUIRED)

nanobind_build_library(nanobind-static AS_SYSINCLUDE)
target_compile_options(nanobind-static PRIVATE -w)
set_target_properties(nanobind-static PROPERTIES UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)

# One translation unit, since most of its cost is nanobind's headers.
nanobind_add_module(phisd_python NB_SUPPRESS_WARNINGS src/module.cpp)
target_link_libraries(phisd_python PRIVATE phisd::loader phisd_geometry)
target_compile_definitions(phisd_python PRIVATE PHISD_VERSION="${PROJECT_VERSION}")

add_dependencies(phisd_python phisd_plugins)

set(package ${PROJECT_BINARY_DIR}/python/phisd)
set_target_properties(phisd_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

if(SKBUILD)
  install(TARGETS phisd_python LIBRARY DESTINATION . COMPONENT python)
else()
  # Links give <build>/python/phisd the shape of the installed package.
  file(GLOB files CONFIGURE_DEPENDS phisd/*.py phisd/*.pyi phisd/py.typed)
  file(MAKE_DIRECTORY ${package})
  foreach(original IN LISTS files ITEMS ${PROJECT_BINARY_DIR}/bin ${PROJECT_BINARY_DIR}/lib)
    cmake_path(GET original FILENAME name)
    file(CREATE_LINK ${original} ${package}/${name} SYMBOLIC)
  endforeach()
endif()
