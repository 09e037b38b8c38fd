// Diagonal scaling: A becomes RAC and P becomes CPC, so that x = C x' and y = R y'.
#pragma once

#include "base/watch.hpp"
#include "problem/problem.hpp"

namespace cuprox {

struct Scaling {
  Vector row, column;  // the diagonals of R and C
};

// Ruiz (2001): divides each row and column of [P A'; A 0] by the root of its largest entry, until
// those are all near 1 or the passes are used up.
Scaling ruiz(const Matrix& A, const Matrix& P, double P_weight, int passes, Watch& watch);

// Pock and Chambolle (2011): divides each row and column of RAC by the root of its sum of sizes,
// after which the norm of RAC is at most 1.
void pock_chambolle(const Matrix& A, Scaling& scaling);

// A problem in scaled variables, with its objective multiplied by `cost`, and the way back.
struct ScaledProblem : Problem {
  Scaling scaling;
  double cost;

  ScaledProblem(const Problem& original, Scaling factors, double cost_factor);
  Point scale(Point point) const;
  void unscale(Point& point) const;
};

// Ruiz scaling, with the objective brought to the size of the rows.
ScaledProblem equilibrated(const Problem& problem, Watch& watch);

}  // namespace cuprox
