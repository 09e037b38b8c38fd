#pragma once

#include "base/watch.hpp"
#include "cpu/backend.hpp"

namespace cuprox {

// Products with a problem's matrices, for a method on the host that takes hundreds of them.
class CachedProducts {
 public:
  // Keeps the references.
  CachedProducts(const Matrix& P, const Matrix& A, int threads, Watch& watch);

  void times_P(const double* x, double* product) const;
  void times_A(const double* x, double* product) const;
  void times_At(const double* y, double* product) const;

 private:
  const Matrix &P_, &A_;
  cpu::Backend<double> backend_;
  cpu::SlicedMatrix<double> sliced_P_, sliced_A_, sliced_At_;  // of the sparse ones only
};

}  // namespace cuprox
