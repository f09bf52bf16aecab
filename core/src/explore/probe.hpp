// Searches that leave a known point for another. The point that they reach is left unverified if
// eigenvector following found it.
#pragma once

#include "explore/job.hpp"

namespace phisd::landscape {

void probe_exit(Job& job, const Exit& exit);
void probe_at_random(Job& job);

}  // namespace phisd::landscape
