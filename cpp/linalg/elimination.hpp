// The numeric factorisation.
#pragma once

#include "linalg/factor.hpp"
#include "linalg/ldl.hpp"
#include "linalg/products.hpp"
#include "linalg/team.hpp"

namespace cuprox {

// Light columns go first, each pushing its update to addresses known beforehand. Then each panel in
// turn pulls the updates of earlier ones, which needs no memory beyond the factor.
class Elimination {
 public:
  // Of K's rows, the first `positive` have positive pivots.
  Elimination(Factor& factor, Index positive, int threads);

  // Returns the number of pivots replaced.
  Index run(const Vector& entries, PivotRule rule, Watch& watch);

 private:
  struct alignas(64) Worker {
    Multiplier multiplier;
    Indices place;  // of each row within the current panel
    Index replaced = 0;
  };

  // The rows `first` to `end` - 1 of a panel.
  struct Slice {
    Index first;
    Index end;
  };

  void load(const Vector& entries, Team& team);
  double invert_pivot(Index column, double pivot, Worker& worker);
  void eliminate_light_columns(Team& team);
  void eliminate_panel(Index p, int member, int members, Team& team);
  void pull_updates(Index p, Slice slice, const Index* place, int member, Team& team);
  void eliminate_columns(const Panel& panel, Index first, Index end, Slice slice, Worker& worker);
  template <Index Size>
  void eliminate_group(const Panel& panel, Index first, Slice slice, Worker& worker);

  Factor& factor_;
  Index positive_;
  int threads_;
  PivotRule rule_;
  std::vector<Worker> workers_;
  Vector flops_;  // that each panel takes
};

}  // namespace cuprox
