#include "methods/dual/updated_cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "cpu/loops.hpp"
#include "linalg/pack.hpp"

namespace cuprox::dual {

UpdatedCholesky::UpdatedCholesky(Index largest_order)
    : stride_(largest_order),
      entries_(new double[Count{largest_order} * largest_order]),
      inverse_diagonal_(largest_order) {}

void UpdatedCholesky::append(const double* row, double diagonal) {
  for (Index j = 0; j < order_; ++j) column(j)[order_] = row[j];
  column(order_)[order_] = diagonal;
  inverse_diagonal_[order_++] = 1 / diagonal;
}

// Without row k, each later column has one entry above the diagonal. A Givens rotation of columns
// j and j + 1 clears it, for each j in turn.
void UpdatedCholesky::remove(Index k) {
  for (Index j = 0; j < order_; ++j) {
    const Index first = std::max(j, k + 1);
    std::copy(column(j) + first, column(j) + order_, column(j) + first - 1);
  }
  --order_;
  cpu::vectorised([&] {
    for (Index j = k; j < order_; ++j) {
      double *left = column(j), *right = column(j + 1);
      inverse_diagonal_[j] = 1 / std::sqrt(left[j] * left[j] + right[j] * right[j]);
      const double cos = left[j] * inverse_diagonal_[j], sin = right[j] * inverse_diagonal_[j];
      cpu::for_range(j, order_, [=](Index i) {
        const double a = left[i], b = right[i];
        left[i] = cos * a + sin * b;
        right[i] = cos * b - sin * a;
      });
    }
  });
}

void UpdatedCholesky::solve_lower(double* b) const {
  cpu::vectorised([&] {
    for (Index j = 0; j < order_; ++j) {
      const double *entries = column(j), solved = b[j] *= inverse_diagonal_[j];
      cpu::for_range(j + 1, order_, [=](Index i) { b[i] -= solved * entries[i]; });
    }
  });
}

void UpdatedCholesky::solve_upper(double* b) const {
  cpu::vectorised([&] {
    for (Index j = order_ - 1; j >= 0; --j) {
      const double* entries = column(j);
      Pack sums{};
      Index end = order_;
      for (; end - Pack::kSize > j; end -= Pack::kSize) {
        sums += Pack::load(entries + end - Pack::kSize) * Pack::load(b + end - Pack::kSize);
      }
      double rest = b[j] - sums.sum();
      while (--end > j) rest -= entries[end] * b[end];
      b[j] = rest * inverse_diagonal_[j];
    }
  });
}

}  // namespace cuprox::dual
