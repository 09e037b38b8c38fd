// Grouping the columns of L that are worth storing as dense blocks.
#pragma once

#include "linalg/elimination_tree.hpp"

namespace cuprox {

// A column is light if neither it nor any descendant has more than this many entries below the
// diagonal. Light columns are too short for vector instructions, and are eliminated one by one.
constexpr Index kMaxLightLength = 10;

// Every other column belongs to a supernode: columns stored with one pattern, the union of theirs.
// A supernode goes by the number of its last column.
struct Supernodes {
  Indices of_column;  // kNone for a light column
  Indices width;      // of each supernode
  Indices below;      // at most this many of its rows lie below its columns

  bool is_light(Index j) const { return of_column[j] == kNone; }
};

Supernodes find_supernodes(const EliminationTree& tree);

}  // namespace cuprox
