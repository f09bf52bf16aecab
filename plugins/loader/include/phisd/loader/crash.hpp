// Names the plugin that takes the process down.
#pragma once

namespace phisd::loader {

/// From now on a fatal signal inside a plugin, a stack overflow included, first puts plugin and
/// call on stderr, and then goes to the handler that was there before. A plugin that calls `exit`
/// is named too, and the process then ends with `exit_code`, so that it cannot pass for a success.
/// For programs: call it once, before loading plugins or starting threads.
void name_crashing_plugins(int exit_code = 4);

}  // namespace phisd::loader
