#pragma once

#include "linalg/kkt.hpp"
#include "methods/ipm/inequalities.hpp"

namespace cuprox::ipm {

// After Mehrotra: least-squares estimates of x and of the multipliers, from one factorisation, with
// t and z then lifted well inside their cones.
Variables starting_point(const Problem& problem, const Inequalities& inequalities,
                         const CachedProducts& products, KktSystem& system, Watch& watch);

}  // namespace cuprox::ipm
