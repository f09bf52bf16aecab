# Headers alone, so that the installed loader needs no further library.
add_library(phisd_text INTERFACE)
target_include_directories(phisd_text INTERFACE include)
