#include <phisd/plugin.hpp>

#include "exp/exp.hpp"

PHISD_EXPORT_METRIC(
    phisd::metrics::Exp, .name = "exp",
    .summary = "M = mu (L + c_stab I) for the exponentially weighted neighbour graph of atoms.",
    .parameters = {
        real("A", "3", "How fast weights decay with distance, in units of 1/r_nn.").at_least(0),
        real("r_nn", nullptr, "Left out: the largest distance to a nearest neighbour.").above(0),
        real("r_cut", nullptr, "Where the graph ends. Left out: twice r_nn.").above(0),
        real("c_stab", "0.1", "The shift that makes M definite.").at_least(0),
        real("mu", nullptr, "The energy scale. Left out: from one Hessian product.").above(0),
        real("stretch", "0", "The share of a weight that acts along its bond only.")
            .at_least(0)
            .at_most(1)})
