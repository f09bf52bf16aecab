// `Space`, and the `Problem` from which one is made.
#pragma once

#include <phisd/core/problem.hpp>
