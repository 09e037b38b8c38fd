#include "linalg/elimination_tree.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace cuprox {
namespace {

// An entry (i, j) makes i the parent of the root of the tree that holds j so far (Liu 1986).
Indices parents(const Graph& graph, const Indices& order, Watch& watch) {
  const Index n = length(order);
  const Indices rank = ranks(order);
  Indices parent(n, kNone), shortcut(n, n);
  for (Index i = 0; i < n; ++i) {
    for (Index v : graph.neighbours(order[i])) {
      for (Index j = rank[v]; j < i;) {
        const Index above = std::exchange(shortcut[j], i);
        if (above == n) parent[j] = i;
        j = above;
      }
    }
    watch.spend(graph.degree(order[i]));
  }
  return parent;
}

// Row i of L is the union of the paths from the entries of K's row i up to i. Put +1 at each such
// entry, -1 where the paths of successive ones meet, and -1 above i: the sum over the subtree of j
// is then 1 if L has an entry (i, j) and 0 if not (Gilbert, Ng and Peyton 1994).
Indices column_counts(const Graph& graph, const EliminationTree& tree, Watch& watch) {
  const Index n = tree.columns();
  const Indices rank = ranks(tree.order);
  Indices count(n, 0), previous_entry(n, kNone), shortcut(n);
  std::iota(shortcut.begin(), shortcut.end(), 0);
  const auto lowest_unfinished_ancestor = [&](Index j) {
    while (shortcut[j] != j) j = shortcut[j] = shortcut[shortcut[j]];
    return j;
  };
  for (Index j = 0; j < n; ++j) {
    Index entries = previous_entry[j] == kNone;  // the diagonal, if no path of row j leads to it
    for (Index v : graph.neighbours(tree.order[j])) {
      const Index i = rank[v];
      if (i < j) continue;
      ++entries;
      const Index previous = std::exchange(previous_entry[i], j);
      if (previous != kNone) --count[lowest_unfinished_ancestor(previous)];
    }
    count[j] += entries;
    if (const Index parent = tree.parent[j]; parent != kNone) {
      count[parent] += count[j] - 1;
      shortcut[j] = parent;
    }
    watch.spend(graph.degree(tree.order[j]));
  }
  return count;
}

}  // namespace

double EliminationTree::entries() const { return std::accumulate(count.begin(), count.end(), 0.0); }

double EliminationTree::flops() const {
  return std::accumulate(count.begin(), count.end(), 0.0,
                         [](double sum, double entries) { return sum + entries * entries; });
}

Indices postorder_ranks(const Indices& parent) {
  const Index n = length(parent);
  Indices size(n, 1), rank(n);
  for (Index j = 0; j < n; ++j) {
    if (parent[j] != kNone) size[parent[j]] += size[j];
  }
  // From the top down, each subtree takes the end of what is left of its parent's range.
  Indices& end_of_room = size;
  Index end_of_room_for_roots = n;
  for (Index j = n - 1; j >= 0; --j) {
    Index& end = parent[j] == kNone ? end_of_room_for_roots : end_of_room[parent[j]];
    rank[j] = end - 1;
    end -= size[j];
    end_of_room[j] = rank[j];
  }
  return rank;
}

EliminationTree elimination_tree(const Graph& graph, const Indices& order, Watch& watch) {
  const Index n = length(order);
  const Indices parent = parents(graph, order, watch), rank = postorder_ranks(parent);
  EliminationTree tree{Indices(n), Indices(n), {}};
  for (Index j = 0; j < n; ++j) {
    tree.order[rank[j]] = order[j];
    tree.parent[rank[j]] = parent[j] == kNone ? kNone : rank[parent[j]];
  }
  tree.count = column_counts(graph, tree, watch);
  return tree;
}

}  // namespace cuprox
