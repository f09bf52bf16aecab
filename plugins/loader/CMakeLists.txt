file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(phisd_loader STATIC ${sources})
add_library(phisd::loader ALIAS phisd_loader)
target_include_directories(phisd_loader
                           PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(phisd_loader PUBLIC phisd::core
                      PRIVATE phisd::plugin $<BUILD_INTERFACE:Boost::headers> fmt::fmt
                              $<BUILD_INTERFACE:phisd_text> ${CMAKE_DL_LIBS})
