// What an order of elimination implies for the factor L, found without forming L's pattern.
#pragma once

#include "linalg/graph.hpp"

namespace cuprox {

constexpr Index kNone = -1;

// A column of L with c entries takes c^2 flops; this is the sum for a full matrix.
constexpr double dense_flops(double order) { return order * (order + 1) * (2 * order + 1) / 6; }

// Column j of L updates only its ancestors. Columns are in postorder: each subtree is a range that
// ends with its root.
struct EliminationTree {
  Indices order;   // the vertex that each column eliminates
  Indices parent;  // the first row below the diagonal, or kNone
  Indices count;   // the column's entries, with its diagonal

  Index columns() const { return length(order); }
  double entries() const;
  double flops() const;
};

// The tree of an order that differs from `order` only in ways that leave the fill the same.
EliminationTree elimination_tree(const Graph& graph, const Indices& order, Watch& watch);

// Each node's place in a postorder of a forest in which parents come after their children.
Indices postorder_ranks(const Indices& parent);

}  // namespace cuprox
