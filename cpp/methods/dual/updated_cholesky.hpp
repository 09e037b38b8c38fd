#pragma once

#include <memory>

#include "base/types.hpp"

namespace cuprox::dual {

// The dense factor of H = LL', while H gains and loses rows and columns. Each change costs order^2.
class UpdatedCholesky {
 public:
  explicit UpdatedCholesky(Index largest_order);

  // Gives L the last row (row, diagonal). For H's new column h, row = inverse(L) h.
  void append(const double* row, double diagonal);
  // Deletes row and column k of H.
  void remove(Index k);

  void solve_lower(double* b) const;  // b <- inverse(L) b
  void solve_upper(double* b) const;  // b <- inverse(L') b

 private:
  double* column(Index j) const { return entries_.get() + Count{j} * stride_; }

  Index order_ = 0;
  Index stride_;
  std::unique_ptr<double[]> entries_;  // by columns; only the lower triangle is ever touched
  Vector inverse_diagonal_;
};

}  // namespace cuprox::dual
