// The range of a row's value over the bounds of its variables.
#pragma once

#include "presolve/workspace.hpp"

namespace cuprox::presolve {

struct Activity {
  Interval range{0, 0};
  Interval terms{0, 0};  // the size of what was summed for each end
};

// Most rows are open at both ends after a few terms, so this stops there.
inline Activity activity_of(Workspace& work, Index i, Index but_column = Workspace::kNone) {
  const Matrix& A = work.matrix();
  const bool is_dense = A.is_dense();
  Interval range{0, 0}, terms{0, 0};
  Index at = A.start[i];
  for (; at < A.start[i + 1] && smaller(terms.lower, terms.upper) < kInf; ++at) {
    const Index j = is_dense ? at - A.start[i] : A.index[at];
    if (A.value[at] == 0 || j == but_column) continue;
    const Interval term = work.columns[j].bounds * A.value[at];
    range = range + term;
    terms = terms + Interval{std::abs(term.lower), std::abs(term.upper)};
  }
  work.spend(at - A.start[i]);
  return {range, terms};
}

}  // namespace cuprox::presolve
