add_library(phisd_limits STATIC limits.cpp)
target_include_directories(phisd_limits PUBLIC include)
