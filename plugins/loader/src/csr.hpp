// Checks a plugin's sparse matrix before anything indexes with it.
#pragma once

#include "instance.hpp"

namespace phisd::loader {

/// Throws PluginError, naming `call`, unless the offsets and columns are in order and in range and
/// the values finite and, in one process, `symmetric` if they must be. It reads the matrix twice.
SparseView checked_matrix(const Instance& instance, const char* call, const phisd_csr& matrix,
                          const Traits& traits, bool symmetric);

}  // namespace phisd::loader
