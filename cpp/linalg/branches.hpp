// Sharing the elimination tree among threads.
#pragma once

#include "linalg/supernodes.hpp"

namespace cuprox {

// Branches are sets of whole subtrees, about equal in work. What is left over is the top.
struct Branches {
  Index count = 0;
  Indices of_column;  // `count` for the top
};

// One branch for each thread, or none where the work is too small or the tree too narrow.
Branches find_branches(const EliminationTree& tree, const Supernodes& supernodes, int threads);

}  // namespace cuprox
