// What the subspace steps that factorise each face anew have in common. They cannot pivot to find
// dependent rows, so they solve (H_FF + delta E) d = slope, where E is 1 for rows and 0 for bounds.
#pragma once

#include "methods/dual/subspace.hpp"

namespace cuprox::dual {

class Regularised : public Subspace {
 public:
  void find_direction(const Face& face, const Vector& slope, const Vector& tolerance,
                      Vector& d) final;
  Count patience() const final;

 protected:
  Regularised(const Qp& qp, double delta) : qp_(qp), delta_(delta) {}

  // Returns the number of pivots that the rule replaced.
  virtual Index factorise(PivotRule rule) = 0;
  virtual void solve(const Vector& side, Vector& d) = 0;

  const Qp& qp_;
  double delta_;
  Face face_;

 private:
  void keep_flat_part(const Vector& d, Vector& flat);

  Vector side_, flat_;
};

}  // namespace cuprox::dual
