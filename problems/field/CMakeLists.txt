find_library(PHISD_FFTW fftw3 REQUIRED)
find_library(PHISD_FFTW_THREADS fftw3_threads REQUIRED)
phisd_bundle_plugin(field field.cpp fourier.cpp translation_distance.cpp translation_modes.cpp
                    LIBRARIES phisd_formula ${PHISD_FFTW_THREADS} ${PHISD_FFTW})
