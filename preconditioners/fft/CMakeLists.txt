find_path(FFTW_INCLUDE_DIR fftw3.h REQUIRED)
find_library(FFTW_LIBRARY fftw3 REQUIRED)
find_library(FFTW_THREADS_LIBRARY fftw3_threads REQUIRED)

phisd_metric_library(phisd_fft fast_laplacian.cpp axis.cpp panel.cpp dense_transform.cpp
                     fourier_transform.cpp panel_dft.cpp tridiagonal.cpp
                     LIBRARIES phisd_metrics_common ${FFTW_THREADS_LIBRARY} ${FFTW_LIBRARY})
target_include_directories(phisd_fft SYSTEM PRIVATE ${FFTW_INCLUDE_DIR})
phisd_bundle_plugin(fft plugin.cpp LIBRARIES phisd_fft)
