phisd_bundle_plugin(field field.cpp field_energy.cpp density.cpp domain.cpp symbol.cpp
                    translation_modes.cpp LIBRARIES phisd_formula phisd_translation)
