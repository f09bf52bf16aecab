file(GLOB sources CONFIGURE_DEPENDS *.cpp files/*.cpp)
phisd_bundle_plugin(atoms ${sources}
                    LIBRARIES phisd_atomistic phisd_text fmt::fmt nlohmann_json::nlohmann_json)
