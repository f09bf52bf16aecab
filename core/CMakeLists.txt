file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
add_library(phisd_core STATIC ${sources})
add_library(phisd::core ALIAS phisd_core)
target_include_directories(phisd_core PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                           PRIVATE src)
target_compile_features(phisd_core PUBLIC cxx_std_20)
target_link_libraries(phisd_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen> fmt::fmt Threads::Threads)

# Only the kernels gain from -O3. The rest works on small matrices, and compiles much faster without.
target_compile_options(phisd_core PRIVATE $<$<CONFIG:Release>:-O2>)
set_source_files_properties(src/linalg/kernels.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)
