file(GLOB sources CONFIGURE_DEPENDS *.cpp)
target_sources(phisd_host PRIVATE ${sources})
