#pragma once

#include "base/matrix.hpp"
#include "base/watch.hpp"

namespace cuprox {

// Refuses a symmetric P that has a negative diagonal entry or, scaled to a unit diagonal, an
// eigenvalue below -1e-4.
void require_convex(const Matrix& P, const char* name, Watch& watch);

}  // namespace cuprox
