phisd_bundle_plugin(field field.cpp fourier.cpp translation_distance.cpp translation_modes.cpp
                    LIBRARIES phisd_formula phisd::FFTW)
