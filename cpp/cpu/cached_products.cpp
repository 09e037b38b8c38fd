#include "cpu/cached_products.hpp"

#include "cpu/products.hpp"

namespace cuprox {

CachedProducts::CachedProducts(const Matrix& P, const Matrix& A, int threads, Watch& watch)
    : P_(P), A_(A), backend_(threads) {
  watch.spend(Count{A.entries()} + P.entries());
  if (!P.is_dense() && P.entries() > 0) sliced_P_ = backend_.upload(P);
  if (A.is_dense()) return;
  sliced_A_ = backend_.upload(A);
  watch.spend(A.entries());
  const Matrix At = transpose(A);
  watch.spend(A.entries());
  sliced_At_ = backend_.upload(At);
  watch.spend(A.entries());
}

void CachedProducts::times_P(const double* x, double* product) const {
  if (P_.is_dense()) return multiply(P_, x, product);
  if (P_.entries() > 0) return backend_.multiply(sliced_P_, x, StoreSum<double>{product});
  std::fill_n(product, P_.rows, 0.0);
}

void CachedProducts::times_A(const double* x, double* product) const {
  if (A_.is_dense()) return multiply(A_, x, product);
  backend_.multiply(sliced_A_, x, StoreSum<double>{product});
}

void CachedProducts::times_At(const double* y, double* product) const {
  if (A_.is_dense()) return multiply_transposed(A_, y, product);
  backend_.multiply(sliced_At_, y, StoreSum<double>{product});
}

}  // namespace cuprox
