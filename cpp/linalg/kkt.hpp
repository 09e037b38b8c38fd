// The system that ADMM and the interior-point method both solve, for diagonal H > 0 and G > 0:
//
//   [ P + H   A' ] [x]   [a]
//   [   A    -G  ] [v] = [b]
#pragma once

#include <memory>

#include "linalg/ldl.hpp"

namespace cuprox {

class KktSystem {
 public:
  virtual ~KktSystem() = default;

  // Of one factorisation, and of one solve in `entries`.
  virtual FactorCost cost() const = 0;
  // `diagonal` is H and then G. Returns the number of pivots replaced.
  virtual Index factorise(const Vector& diagonal, PivotRule rule, Watch& watch) = 0;
  // (a, b) <- (x, v)
  virtual void solve(double* sides) = 0;
};

// Factorises the matrix as it stands. Its cost is infinite if the flops pass `flop_limit`.
std::unique_ptr<KktSystem> sparse_kkt(const Matrix& P, const Matrix& A, int threads, Watch& watch,
                                      double flop_limit);

// Eliminates v, and factorises P + H + A' inverse(G) A as a dense matrix. Keeps P and A by
// reference.
std::unique_ptr<KktSystem> dense_kkt(const Matrix& P, const Matrix& A, int threads, Watch& watch);

// Whether P and A are so full that the dense form is the faster.
bool favours_dense_kkt(const Matrix& P, const Matrix& A);

}  // namespace cuprox
