#include "linalg/branches.hpp"

#include <algorithm>

namespace cuprox {
namespace {

// Work is counted in entries of L read by a solve. Handing a branch to a thread takes microseconds
// and moves its data between caches, which less work than this does not repay.
constexpr double kMinBranchWork = 40'000;
constexpr double kWorkOfColumn = 6;
constexpr double kWorkOfFlop = 0.01;  // flops run at BLAS's speed, once in several solves

constexpr double kAcceptedImbalance = 1.1;
constexpr double kShrinkage = 0.7;  // of the largest subtree allowed, from one attempt to the next
constexpr int kAttempts = 8;

// The tree of light columns and supernodes, each known by its last column.
struct WeightedTree {
  Indices parent;
  Vector work;  // of each subtree
  double total = 0;
};

WeightedTree weigh(const EliminationTree& tree, const Supernodes& supernodes) {
  const Index n = tree.columns();
  const auto node_of = [&](Index j) {
    return j == kNone || supernodes.is_light(j) ? j : supernodes.of_column[j];
  };
  WeightedTree nodes{Indices(n), Vector(n, 0.0)};
  for (Index j = 0; j < n; ++j) {
    const double count = tree.count[j];
    nodes.work[j] += kWorkOfColumn + count + kWorkOfFlop * count * count;
    nodes.parent[j] = node_of(j) == j ? node_of(tree.parent[j]) : node_of(j);
    (nodes.parent[j] == kNone ? nodes.total : nodes.work[nodes.parent[j]]) += nodes.work[j];
  }
  return nodes;
}

}  // namespace

Branches find_branches(const EliminationTree& tree, const Supernodes& supernodes, int threads) {
  const Index n = tree.columns();
  const auto no_branches = [&] { return Branches{0, Indices(n, 0)}; };
  if (threads < 2) return no_branches();
  const WeightedTree nodes = weigh(tree, supernodes);
  const Index count = static_cast<Index>(std::min<double>(threads, nodes.total / kMinBranchWork));
  if (count < 2) return no_branches();

  // Cut the tree ever lower until its subtrees can be dealt out evenly.
  Indices branch(n);
  double largest = kAcceptedImbalance * nodes.total / count, shared = 0, heaviest = 0;
  for (int attempt = 0; attempt < kAttempts; ++attempt, largest *= kShrinkage) {
    const auto in_top = [&](Index j) {
      return nodes.work[supernodes.is_light(j) ? j : supernodes.of_column[j]] > largest;
    };
    Indices roots;
    shared = 0;
    for (Index j = 0; j < n; ++j) {
      branch[j] = in_top(j) ? count : kNone;
      if (in_top(j) || (nodes.parent[j] != kNone && !in_top(nodes.parent[j]))) continue;
      roots.push_back(j);
      shared += nodes.work[j];
    }
    // Large subtrees go first, each to the lightest branch. Small ones then fill the branches in
    // turn, which keeps neighbours together.
    const auto small = std::stable_partition(roots.begin(), roots.end(), [&](Index j) {
      return nodes.work[j] > (kAcceptedImbalance - 1) * shared / count;
    });
    std::stable_sort(roots.begin(), small,
                     [&](Index a, Index b) { return nodes.work[a] > nodes.work[b]; });
    Vector load(count, 0.0);
    auto chosen = load.begin();
    for (auto root = roots.begin(); root != roots.end(); ++root) {
      if (root < small || *chosen + nodes.work[*root] > shared / count) {
        chosen = std::min_element(load.begin(), load.end());
      }
      *chosen += nodes.work[*root];
      branch[*root] = static_cast<Index>(chosen - load.begin());
    }
    heaviest = *std::max_element(load.begin(), load.end());
    if (heaviest <= kAcceptedImbalance * shared / count) break;
  }
  if (shared - heaviest < kMinBranchWork) return no_branches();
  for (Index j = n - 1; j >= 0; --j) {
    if (branch[j] == kNone) branch[j] = branch[nodes.parent[j]];
  }
  return {count, std::move(branch)};
}

}  // namespace cuprox
