#include "linalg/lanczos.hpp"

#include <algorithm>
#include <random>

#include "cpu/products.hpp"

namespace cuprox {

// Bisection: a shift is above every eigenvalue if all pivots of (shift I - matrix) are positive.
double largest_tridiagonal_eigenvalue(const Vector& diagonal, const Vector& off_diagonal) {
  constexpr int kBisections = 30;
  if (diagonal.empty()) return 0;
  double below = *std::max_element(diagonal.begin(), diagonal.end());
  double above = below + 2 * max_norm(off_diagonal);
  for (int bisection = 0; bisection < kBisections; ++bisection) {
    const double shift = (below + above) / 2;
    double pivot = 1;
    for (Index k = 0; k < length(diagonal) && pivot > 0; ++k) {
      pivot = shift - diagonal[k] - off_diagonal[k] * off_diagonal[k] / pivot;
    }
    (pivot > 0 ? above : below) = shift;
  }
  return below;
}

Vector scrambled_unit_vector(Index size) {
  std::minstd_rand random;  // the standard fixes its sequence
  Vector v(size);
  for (double& entry : v) entry = static_cast<double>(random()) / random.max() - 0.5;
  const double norm = std::sqrt(dot(v, v));
  for (double& entry : v) entry /= norm;
  return v;
}

}  // namespace cuprox
