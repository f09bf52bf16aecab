phisd_bundle_plugin(identity identity.cpp)
