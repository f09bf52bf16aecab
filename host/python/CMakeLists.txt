# The Python package. Outside a wheel build it is made only if the interpreter has nanobind.
if(SKBUILD)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(nanobind CONFIG REQUIRED)
elseif(NOT PHISD_SANITIZE AND PROJECT_IS_TOP_LEVEL)
  find_package(Python3 3.11 QUIET COMPONENTS Interpreter)
  if(Python3_FOUND)
    set(Python_EXECUTABLE ${Python3_EXECUTABLE})
    find_package(Python QUIET COMPONENTS Interpreter Development.Module)
    execute_process(COMMAND ${Python3_EXECUTABLE} -m nanobind --cmake_dir ERROR_QUIET
                    OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  if(Python_FOUND AND nanobind_ROOT)
    find_package(nanobind CONFIG QUIET)
  endif()
  phisd_optional_part(Python nanobind_FOUND "the Python package"
    "run 'make python', or set Python3_EXECUTABLE to a Python 3.11 or later with headers and nanobind")
endif()
if(NOT nanobind_FOUND)
  return()
endif()

# One translation unit, since most of its cost is nanobind's headers.
nanobind_add_module(phisd_python src/module.cpp)

# nanobind's own code is not held to our warnings.
get_target_property(libraries phisd_python LINK_LIBRARIES)
list(FILTER libraries INCLUDE REGEX "^nanobind")
set_target_properties(${libraries} PROPERTIES SYSTEM ON UNITY_BUILD OFF EXPORT_COMPILE_COMMANDS OFF)
target_compile_options(${libraries} PRIVATE -w)

target_link_libraries(phisd_python PRIVATE phisd_app phisd_atomistic)

add_dependencies(phisd_python phisd_plugins)

set(package ${PROJECT_BINARY_DIR}/python/phisd)
set_target_properties(phisd_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

set(headers ${PROJECT_SOURCE_DIR}/plugins/include)
if(SKBUILD)
  install(TARGETS phisd_python LIBRARY DESTINATION . COMPONENT python)
  install(DIRECTORY ${headers} DESTINATION . COMPONENT python)
  include(wheel_backend/compiled_in.cmake)
else()
  # Links give <build>/python/phisd the shape of the installed package.
  file(GLOB files CONFIGURE_DEPENDS phisd/*.py phisd/*.pyi phisd/py.typed)
  file(MAKE_DIRECTORY ${package})
  foreach(original IN LISTS files ITEMS ${PROJECT_BINARY_DIR}/bin ${PROJECT_BINARY_DIR}/lib ${headers})
    cmake_path(GET original FILENAME name)
    file(CREATE_LINK ${original} ${package}/${name} SYMBOLIC)
  endforeach()
endif()
