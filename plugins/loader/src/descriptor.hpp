// Reads what a plugin says of itself, trusting none of it.
#pragma once

#include <phisd/plugin.h>
#include <phisd/loader/plugin.hpp>

namespace phisd::loader {

/// Throws BadInput if the plugin is too new, and PluginError if its descriptor is faulty.
Descriptor read_descriptor(const phisd_plugin* entry, const std::filesystem::path& file);

/// How messages name a plugin: "problem allen_cahn".
std::string label(const Descriptor& descriptor);

}  // namespace phisd::loader
