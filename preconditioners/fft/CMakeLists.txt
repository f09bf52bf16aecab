phisd_metric_library(phisd_fft fast_laplacian.cpp axis.cpp panel.cpp dense_transform.cpp
                     fourier_transform.cpp panel_dft.cpp tridiagonal.cpp
                     LIBRARIES phisd_metrics_common phisd::FFTW)
phisd_bundle_plugin(fft plugin.cpp LIBRARIES phisd_fft)
