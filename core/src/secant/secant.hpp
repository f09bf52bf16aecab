// The adaptive method for problems whose gradient is dear and that have no Hessian.
#pragma once

#include "driver.hpp"

namespace phisd {

/// Whether the problem asks for it, and the search is one that it can make.
bool suits_secant_driver(const Session& session);

std::unique_ptr<Driver> make_secant_driver(Session& session);

}  // namespace phisd
