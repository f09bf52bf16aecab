phisd_bundle_plugin(spins spins.cpp hamiltonian.cpp ovf.cpp
                    LIBRARIES phisd_formula phisd_text phisd_translation)
