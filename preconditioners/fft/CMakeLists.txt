phisd_metric_library(phisd_fft fast_laplacian.cpp stencil_solver.cpp symbol_solver.cpp axis.cpp
                     panel.cpp dense_transform.cpp fourier_transform.cpp mirrored_transform.cpp
                     panel_dft.cpp tridiagonal.cpp
                     LIBRARIES phisd_metrics_common phisd_spectral phisd::FFTW)
phisd_bundle_plugin(fft plugin.cpp LIBRARIES phisd_fft)
