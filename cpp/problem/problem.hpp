#pragma once

#include "base/matrix.hpp"

namespace cuprox {

//   minimise  x'Px/2 + c'x + offset   subject to  l <= Ax <= u,  lb <= x <= ub
struct Problem {
  Matrix P;  // symmetric, with both triangles; of order n even if it has no entries
  Vector c;
  double offset = 0;
  Matrix A;
  Vector l, u;
  Vector lb, ub;
  bool maximize = false;  // the user's objective is the negative of this one

  Index n() const { return A.columns; }
  Index m() const { return A.rows; }
  bool is_quadratic() const { return P.entries() > 0; }
};

// A primal point and multipliers for the rows, signed so that Px + c = A'y + z at an optimum.
struct Point {
  Vector x, y;
};

}  // namespace cuprox
