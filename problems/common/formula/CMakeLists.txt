file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(phisd_formula STATIC ${sources})
target_include_directories(phisd_formula PUBLIC include)
target_link_libraries(phisd_formula PUBLIC phisd_problems fmt::fmt PRIVATE phisd_text)
