#pragma once

#include "cpu/products.hpp"
#include "methods/dual/qp.hpp"

namespace cuprox::dual {

// A change d of the multipliers, and the change of x that keeps Px + c = J'v.
struct Direction {
  Vector d;
  Vector force;          // J'd
  Vector dx;             // inverse(P) J'd
  double curvature = 0;  // d'Hd, for the dual Hessian H = J inverse(P) J'

  explicit Direction(const Qp& qp) : d(qp.constraints()), force(qp.n), dx(qp.n) {}

  // Works out the rest from d.
  void complete(Qp& qp) {
    qp.combine(d, force);
    qp.divide_by_P(dx = force);
    curvature = dot(force, dx);
  }
};

}  // namespace cuprox::dual
