#pragma once

#include <algorithm>
#include <cmath>

#include "/root/dev/tune.hpp"
#include "methods/referee.hpp"

namespace cuprox {

// When a first-order method shows its iterate to the referee. If a check costs as much as `cost`
// iterations, checking every sqrt(2 cost k) of k iterations wastes the least in checks and in
// overshoot together. Checks come sooner near the tolerance, and later far from it.
class CheckSchedule {
 public:
  CheckSchedule(Referee& referee, double cost, Count first)
      : referee_(referee), cost_(cost), began_(referee.iterations()), next_(began_ + first) {}

  bool is_due() const { return referee_.iterations() >= next_ || referee_.iterations_left() <= 0; }

  // Rays cost as much to test as points, and matter only where the error has stopped falling.
  bool are_rays_due() const { return are_rays_due_; }

  void record(const Residuals& strict) {
    const Count taken = referee_.iterations() - began_;
    const double error = std::max({strict.primal, strict.dual, strict.gap});
    const double decades_to_go = std::log10(error / referee_.tolerance());
    const double stretch = std::clamp(decades_to_go, 0.7, 3.0) * TUNE(STRETCH, 1);
    const double interval = stretch * std::sqrt(2 * cost_ * static_cast<double>(taken));
    next_ = referee_.iterations() + (interval > 1 ? static_cast<Count>(interval) : 1);

    are_rays_due_ = error > least_error_ / 2 && taken >= next_rays_;
    if (are_rays_due_) next_rays_ = taken + taken / 4;
    least_error_ = std::min(least_error_, error);
  }

 private:
  Referee& referee_;
  double cost_;
  Count began_, next_, next_rays_ = 0;
  double least_error_ = kInf;
  bool are_rays_due_ = false;
};

}  // namespace cuprox
