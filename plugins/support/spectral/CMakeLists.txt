add_library(phisd_spectral STATIC fourier.cpp waves.cpp)
target_include_directories(phisd_spectral PUBLIC include)
target_link_libraries(phisd_spectral PUBLIC phisd::plugin PRIVATE phisd::FFTW)
