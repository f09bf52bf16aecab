// Page faults take a sixth of a search's time, unless its vectors lie in huge pages. Most systems
// give those only when asked. The program's operator new asks for each large block.
#pragma once

namespace phisd::host {

/// Asks for the first megabytes of the heap, which hold all of a small search.
void prepare_heap();

}  // namespace phisd::host
