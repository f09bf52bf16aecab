phisd_bundle_plugin(atoms atoms.cpp cluster.cpp pair_energy.cpp xyz_read.cpp xyz_write.cpp
                    LIBRARIES phisd_atomistic phisd_text fmt::fmt)
