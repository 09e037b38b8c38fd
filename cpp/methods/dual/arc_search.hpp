// The search along a projected arc: v + t d, with each multiplier held once it ends its piece.
#pragma once

#include "methods/dual/direction.hpp"

namespace cuprox::dual {

class ArcSearch {
 public:
  enum class End {
    peak,        // the best point of the line came before any breakpoint
    breakpoint,  // at least one multiplier has left the face
    ray,         // the objective grows without bound: d is a Farkas vector, and nothing has moved
    no_ascent
  };

  ArcSearch(Qp& qp, Watch& watch);

  // Moves v, and x with it. `slope` is the gradient at v. The direction counts as flat if |J'd| is
  // at most `flatness` |d|.
  End advance(Direction& direction, const Vector& slope, double flatness, Vector& v, Vector& x);

 private:
  double find_breakpoints(const Vector& v, const Vector& d);
  double longest_gainful_step(const Vector& d, const Vector& slope, double peak, double least_gain);
  void move_multipliers(const Vector& d, double t, Vector& v) const;

  Qp& qp_;
  Watch& watch_;
  Vector breakpoint_;  // the t at which each multiplier is held
  Vector passed_;      // the breakpoints before the peak of the line
  Direction chord_;    // from v to a point of the arc
};

}  // namespace cuprox::dual
