#include <phisd/plugin.hpp>

#include "common/defaults.hpp"
#include "fft/fast_laplacian.hpp"

PHISD_EXPORT_METRIC(phisd::metrics::FastLaplacian, .name = "fft",
                    .summary = "M = A + alpha I on a grid, by fast transforms in O(n) memory.",
                    .parameters = {phisd::metrics::alpha_parameter()})
