// The symmetric factorisation that every method shares.
#pragma once

#include <memory>

#include "base/matrix.hpp"
#include "base/watch.hpp"

namespace cuprox {

// What a factorisation will take, known from the pattern alone.
struct FactorCost {
  double entries = 0;  // of L
  double flops = 0;    // of one numeric factorisation
  double bytes = 0;    // at its peak
};

// A pivot that has the wrong sign, or a size below `smallest`, is given the right sign and the size
// `replacement`.
struct PivotRule {
  double smallest = 0;
  double replacement = 1e-7;
};

// K = LDL' for a quasidefinite K = [H A'; A -G], with H and G positive definite and H of order
// `positive`. Such a matrix has this factorisation in any order of pivots (Vanderbei 1995), so the
// order is chosen once, for sparsity alone.
class Ldl {
 public:
  // Orders and analyses; the factor's memory is not yet claimed. `lower` is K's lower triangle with
  // its whole diagonal, or a dense matrix whose upper triangle is ignored. The analysis gives up as
  // soon as the flops are sure to pass `flop_limit`: cost() is then infinite.
  Ldl(const Matrix& lower, Index positive, int threads, Watch& watch, double flop_limit = kInf);
  ~Ldl();
  Ldl(Ldl&&) noexcept;
  Ldl& operator=(Ldl&&) noexcept;

  FactorCost cost() const;

  // Factorises the matrix with the analysed pattern and these values (as in `lower.value`).
  // Returns the number of pivots replaced. Allocates on its first call only.
  Index factorise(const Vector& values, PivotRule rule, Watch& watch);

  // b <- inverse(K) b
  void solve(double* b);

 private:
  struct Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace cuprox
