// The largest eigenvalue of a symmetric operator, by Lanczos' method on any back end.
#pragma once

#include <cmath>
#include <utility>

#include "base/types.hpp"
#include "kernels/vector_ops.hpp"

namespace cuprox {

// Of the tridiagonal matrix with this diagonal and, from its second entry on, this off-diagonal.
double largest_tridiagonal_eigenvalue(const Vector& diagonal, const Vector& off_diagonal);

// A fixed vector of unit length that favours no direction.
Vector scrambled_unit_vector(Index size);

// A lower bound on the eigenvalue, which is close after a few dozen steps. apply(from, to) is the
// operator. Ends early once the bound has passed `enough`.
template <class Backend, class Apply>
double largest_eigenvalue(const Backend& backend, Index size, int steps, double enough,
                          const Apply& apply) {
  using T = typename Backend::Scalar;
  constexpr int kStepsPerEstimate = 4;
  constexpr double kInvariant = 1e-6;  // a remainder this small ends the Krylov space
  auto v = backend.upload(scrambled_unit_vector(size));
  auto previous = backend.zeros(size), w = backend.zeros(size);
  Vector alpha, beta{0.0};
  for (int step = 1; step <= steps && step <= size; ++step) {
    apply(v.data(), w.data());
    backend.for_each(size, Combine<T>{w.data(), 1, w.data(), T(-beta.back()), previous.data()});
    alpha.push_back(backend.reduce(size, Dot<T>{v.data(), w.data()}).of[0]);
    backend.for_each(size, Combine<T>{w.data(), 1, w.data(), T(-alpha.back()), v.data()});
    beta.push_back(std::sqrt(backend.reduce(size, Dot<T>{w.data(), w.data()}).of[0]));
    if (!(beta.back() > kInvariant * std::abs(alpha.back()))) break;
    if (step % kStepsPerEstimate == 0 && largest_tridiagonal_eigenvalue(alpha, beta) > enough)
      break;
    std::swap(previous, v);
    backend.for_each(size, Scale<T>{v.data(), T(1 / beta.back()), w.data()});
  }
  return largest_tridiagonal_eigenvalue(alpha, beta);
}

}  // namespace cuprox
