// The plugins that can be found, and what each says of itself.
#pragma once

#include <phisd/loader/plugin.hpp>
#include <phisd/loader/search_path.hpp>

#include "app/front_end.hpp"
#include "app/json.hpp"

namespace phisd::host {

/// A file that cannot be loaded gets a notice.
std::vector<loader::Plugin> loadable_plugins(const loader::SearchPath& folders,
                                             const Notice& notice);

const char* kind_word(loader::Kind kind);

Json plugin_json(const loader::Plugin& plugin);

}  // namespace phisd::host
