// Newton's method on the optimality conditions. With Theta = z / t, eliminating dt and dz leaves
//
//   [ P + Theta_x + rho           A'          ] [ dx]
//   [        A          -(1/Theta_rows + delta)] [-dy]  =  right sides,
//
// where 1/Theta is 0 on an equality and W^2 on a cone. rho and delta make it quasidefinite. They
// are the terms of a proximal step from the current point, so they leave the solution as it is.
#pragma once

#include "methods/ipm/inequalities.hpp"
#include "methods/ipm/refinement.hpp"
#include "presolve/scaling.hpp"
#include "problem/result.hpp"

namespace cuprox::ipm {

class Newton {
 public:
  Newton(const ScaledProblem& problem, const Inequalities& inequalities, const KktPattern& pattern,
         KktSystem& system, double tolerance, Watch& watch);

  // Computes the residuals at `point`, which the calls below refer to. Returns their sizes, roughly
  // on the scale of the accuracy test.
  Residuals linearise(Variables& point);
  double mu() const { return mu_; }
  void factorise();

  // These set what a direction should do to the products t o z.
  void aim_at_zero();
  void aim_at_centre(double target, const Variables& predictor);
  // Gondzio: moves the products that these steps would leave far from the target towards it.
  void aim_at_outliers(double target, const Variables& direction, StepLengths steps);

  void solve(Variables& direction);
  void solve_accurately(Variables& direction);

  // After a direction that was of no use. Returns false if there is no more to be done.
  bool regularise_more();

 private:
  void solve_regularised();
  void expand_solution(Variables& direction);

  const ScaledProblem& problem_;
  const Inequalities& in_;
  const CachedProducts& products_;
  KktSystem& system_;
  Refinement refinement_;
  double tolerance_;
  Watch& watch_;
  Index n_, m_;

  const Variables* point_ = nullptr;
  Vector values_;           // (x, Ax)
  Vector multipliers_;      // the sums of sign z, for variables and rows
  Vector residuals_;        // Px + c - A'y - z, then b - Ax on the equalities
  Vector slack_residuals_;  // sign (v - bound) - t
  Vector scales_;           // what makes each of residuals_ relative
  Residuals sizes_;
  double mu_ = 0;

  Vector theta_;  // of each bound
  Vector shift_;  // dt + dz / Theta = shift
  Vector cone_vectors_, cone_scratch_;
  std::vector<NesterovTodd> scalings_;
  KktValues exact_, regularised_;
  double regularisation_;
  bool is_hampered_ = false;
  Vector sides_, solution_, weights_, scratch_, sums_;
};

}  // namespace cuprox::ipm
