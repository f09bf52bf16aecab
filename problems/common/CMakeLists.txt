file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(phisd_problems STATIC ${sources})
target_include_directories(phisd_problems PUBLIC include)
target_link_libraries(phisd_problems PUBLIC phisd::plugin PRIVATE phisd_limits fmt::fmt)
target_compile_options(phisd_problems PUBLIC -fopenmp-simd)

add_subdirectory(formula)
add_subdirectory(translation)
