// Dual gradient projection (Gould and Robinson 2017). For multipliers v, the Lagrangian is least at
// x = inverse(P) (J'v - c). That least value is the dual objective: concave, piecewise quadratic,
// and with the constraints' violations at x for its slope. The method climbs it.
#pragma once

#include "methods/dual/arc_search.hpp"
#include "methods/dual/subspace.hpp"

namespace cuprox::dual {

enum class Outcome { moved, optimal, ray, stalled };

class Iteration {
 public:
  // Begins on the face of `start`, or without one at the unconstrained minimum. A constraint is met
  // once it is within `accuracy`, relative to its bound.
  Iteration(Qp& qp, const Point* start, double accuracy, int threads, Watch& watch);

  bool is_optimal() const { return worst_.on_face <= 1 && worst_.off_face <= 1; }
  Outcome step();

  // Rids x of the round-off of all steps so far, and prepares to go on from an outcome that did
  // not convince the referee.
  void refine(Outcome unconvincing);

  // Whether the interior-point method would have finished by now.
  bool is_slow() const { return steps_ >= subspace_->patience(); }
  // For a long tail of small changes to the face.
  void switch_to_updated_factor();

  // In the original problem's terms.
  Point point() const;
  Vector ray() const;

 private:
  using End = ArcSearch::End;

  End gradient_step();
  End subspace_step();
  End search();
  void price();
  void limit_entering();
  void take_face_of(const Point& start);
  Vector stationarity_residual();
  void restore_stationarity();
  void set_tolerances();
  void excuse_round_off();

  Qp& qp_;
  Watch& watch_;
  std::unique_ptr<Subspace> subspace_;
  ArcSearch arc_search_;
  double accuracy_, round_off_, flatness_;

  Vector v_, x_;
  Vector slope_, tolerance_;
  Face face_;
  Index face_size_ = 0;
  Index face_size_before_ = 0;  // at the last gradient step
  Index violated_ = 0;          // constraints off the face
  struct {
    double on_face = 0, off_face = 0;
  } worst_;  // slope, in units of the tolerance

  Direction direction_;
  Vector previous_d_, previous_force_;  // of the last subspace step, for conjugacy
  double previous_curvature_ = 0;       // 0 if the face has changed since
  bool was_blocked_ = false;
  Count steps_ = 0, steps_on_face_ = 0;
  Vector scratch_;
};

}  // namespace cuprox::dual
