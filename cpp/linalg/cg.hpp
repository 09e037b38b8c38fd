// Jacobi-preconditioned conjugate gradients on any back end.
#pragma once

#include "kernels/cg.hpp"

namespace cuprox {

template <class Backend>
class ConjugateGradients {
  using T = typename Backend::Scalar;

 public:
  ConjugateGradients(const Backend& backend, Index size)
      : backend_(backend),
        size_(size),
        preconditioned_(backend.zeros(size)),
        direction_(backend.zeros(size)),
        image_(backend.zeros(size)) {}

  // Improves x in Kx = b until the residual has shrunk by `reduction`. apply(from, to) multiplies
  // by K, and b is overwritten by the residual. Returns the number of steps.
  template <class Apply>
  int solve(const Apply& apply, const T* inverse_diagonal, T* b, T* x, double reduction,
            int most_steps) {
    T *z = preconditioned_.data(), *d = direction_.data(), *Kd = image_.data();
    apply(x, Kd);
    backend_.for_each(size_, Combine<T>{b, 1, b, -1, Kd});
    backend_.for_each(size_, Product<T>{d, inverse_diagonal, b});
    double rz = backend_.reduce(size_, Dot<T>{b, d}).of[0];
    const double goal = reduction * reduction * rz;
    int steps = 0;
    for (; steps < most_steps && rz > goal; ++steps) {
      apply(d, Kd);
      const double curvature = backend_.reduce(size_, Dot<T>{d, Kd}).of[0];
      if (!(curvature > 0)) break;
      const CgUpdate<T> update{x, b, z, T(rz / curvature), d, Kd, inverse_diagonal};
      const double next_rz = backend_.reduce(size_, update).of[0];
      backend_.for_each(size_, Combine<T>{d, 1, z, T(next_rz / rz), d});
      rz = next_rz;
    }
    return steps;
  }

 private:
  const Backend& backend_;
  Index size_;
  typename Backend::Array preconditioned_, direction_, image_;
};

}  // namespace cuprox
