// What is left after the reductions, as a problem of its own.
#pragma once

#include "base/watch.hpp"
#include "problem/problem.hpp"

namespace cuprox::presolve {

class Workspace;

struct Remainder {
  Problem problem;
  Indices rows, columns;  // the original number of each
  Vector fixed_values;    // for each original column; 0 unless it was fixed
  bool has_watched_column = false;
};

// Whether enough has gone to pay for a second copy of the problem.
bool is_worth_extracting(const Workspace& work);

// Uses up the workspace.
Remainder extract_remainder(Workspace& work, Watch& watch);

}  // namespace cuprox::presolve
