// The inequalities of the interior-point method. With v = (x, Ax), each finite bound and each row
// of a cone is  sign (v[at] - bound) = t,  for a slack t and a multiplier z that stay inside the
// cone. Bounds come first; for them that cone is t >= 0.
#pragma once

#include "methods/ipm/nesterov_todd.hpp"
#include "problem/problem.hpp"

namespace cuprox::ipm {

// An iterate, or a direction.
struct Variables {
  Vector x;
  Vector y;  // over all rows; off the equalities it is the sum of sign z
  Vector t, z;
};

struct StepLengths {
  double primal, dual;
};

void advance(Variables& point, const Variables& direction, StepLengths steps);

constexpr double kHeld = 1e100;  // on the KKT system's diagonal, this holds an unknown at zero

struct Inequalities {
  explicit Inequalities(const Problem& problem);

  Indices at;
  Vector sign, bound;
  Index first_on_rows;      // those before it are on variables
  Index bounds;             // how many are not in a cone
  std::vector<Cone> cones;  // by their place among the inequalities
  Indices equalities;       // entries of v: fixed variables, then equality rows
  Vector equal_to;

  Index size() const { return length(at); }
  Index degree() const { return bounds + length(cones); }

  // sums[at] += sign z
  void add_multipliers(const Vector& z, Vector& sums) const;

  // The longest steps that keep t and z in their cones; infinite if nothing is in the way.
  StepLengths steps_to_boundary(const Variables& point, const Variables& direction) const;

  // The mean of t'z after these steps.
  double mean_complementarity(const Variables& point, const Variables& direction,
                              StepLengths steps) const;
};

}  // namespace cuprox::ipm
