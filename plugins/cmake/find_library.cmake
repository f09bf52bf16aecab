# The C libraries that may have no CMake package. Each becomes the target phisd::<NAME>, from the
# cache entries <NAME>_LIBRARY and <NAME>_INCLUDE_DIR.
#
# The header is sought beside the library first. A compiler from conda finds conda's library by
# itself, where CMake alone would find the system's header, of another version.
function(phisd_find_library name header library)
  find_library(${name}_LIBRARY ${library} REQUIRED)
  cmake_path(GET ${name}_LIBRARY PARENT_PATH folder)
  find_path(${name}_INCLUDE_DIR ${header} HINTS ${folder}/../include PATH_SUFFIXES suitesparse REQUIRED)
  add_library(phisd::${name} INTERFACE IMPORTED)
  target_include_directories(phisd::${name} INTERFACE ${${name}_INCLUDE_DIR})
  target_link_libraries(phisd::${name} INTERFACE ${${name}_LIBRARY})
endfunction()

phisd_find_library(CHOLMOD cholmod.h cholmod)
phisd_find_library(FFTW fftw3.h fftw3)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)
set_property(TARGET phisd::FFTW PROPERTY INTERFACE_LINK_LIBRARIES ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
