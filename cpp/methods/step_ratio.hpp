#pragma once

namespace cuprox {

// Lengths of the primal and of the dual part of an iterate, in the scaled space.
struct Travel {
  double primal, dual;            // since the last restart
  double primal_size, dual_size;  // from the origin
};

// PDHG's primal weight, and ADMM's rho, should be the ratio of the dual to the primal distance that
// is left. The distances just travelled estimate that; the iterate's own sizes steady the estimate.
// Returns the logarithm of that ratio over the present one.
double ratio_error(const Travel& travel, double ratio, double share_of_sizes);

}  // namespace cuprox
