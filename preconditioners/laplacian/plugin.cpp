#include <phisd/plugin.hpp>

#include "laplacian/laplacian.hpp"

PHISD_EXPORT_METRIC(
    phisd::metrics::Laplacian, .name = "laplacian",
    .summary = "M = A + alpha I for the stiffness operator A, by sparse Cholesky factorisation.",
    .parameters = {
        real("alpha", nullptr, "The shift. Left out: the mean of diag|H - A|.").at_least(0)})
