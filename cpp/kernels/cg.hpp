#pragma once

#include "kernels/vector_ops.hpp"

namespace cuprox {

// One step of conjugate gradients along `direction`. Sums r'Mr, with M the Jacobi preconditioner.
template <class T>
struct CgUpdate {
  T* x;
  T* residual;
  T* preconditioned;
  T step;
  const T* direction;
  const T* image;  // of the direction
  const T* inverse_diagonal;

  CUPROX_HD Sums<1> operator()(Index j) const {
    x[j] += step * direction[j];
    residual[j] -= step * image[j];
    preconditioned[j] = inverse_diagonal[j] * residual[j];
    return {{double(residual[j]) * double(preconditioned[j])}};
  }
};

}  // namespace cuprox
