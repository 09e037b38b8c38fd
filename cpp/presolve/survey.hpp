// A quick look that spares a large problem a presolve which would find next to nothing.
#pragma once

#include "base/watch.hpp"
#include "problem/problem.hpp"

namespace cuprox::presolve {

// Estimates how many rows and columns invite a reduction as they stand. It reads A once and keeps
// a word for each column, which stays in cache where the workspace would not.
bool looks_reducible(const Problem& problem, Watch& watch);

}  // namespace cuprox::presolve
