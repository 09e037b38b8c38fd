#include "linalg/supernodes.hpp"

#include <algorithm>
#include <utility>

namespace cuprox {
namespace {

// Merging two supernodes stores zeros, and spares the indexing of one of them. In the time that a
// stored entry takes, that indexing costs about this much, and this much more for each of its rows.
constexpr double kCostOfSupernode = 24;
constexpr double kCostOfRow = 2;
// Zeros may also make up this share of a large supernode, whose products gain from its width.
constexpr double kShareOfZeros = 0.03;

double trapezium(double width, double below) { return width * (width + 1) / 2 + width * below; }

class Merger {
 public:
  explicit Merger(const EliminationTree& tree)
      : nodes_{Indices(tree.columns(), kNone), Indices(tree.columns(), 0),
               Indices(tree.columns(), 0)},
        nonzeros_(tree.columns()) {}

  void begin_supernode(Index j, Index count) {
    nodes_.of_column[j] = j;
    nodes_.width[j] = 1;
    nodes_.below[j] = count - 1;
    nonzeros_[j] = count;
  }

  // Merges `from` into the later supernode `into`, which then has `below` rows, if that pays.
  bool try_merge(Index from, Index into, Index below) {
    const Index width = nodes_.width[from] + nodes_.width[into];
    const double stored = trapezium(width, below);
    const double added_zeros = stored - entries(from) - entries(into);
    const double zeros = stored - nonzeros_[from] - nonzeros_[into];
    const double saving = kCostOfSupernode + kCostOfRow * nodes_.below[from];
    // The second test stops a long run of small merges, each of which looks cheap.
    const bool pays = added_zeros <= saving && zeros <= saving + kShareOfZeros * stored;
    if (added_zeros > 0 && !pays) return false;
    nodes_.of_column[from] = into;
    nodes_.width[into] = width;
    nodes_.below[into] = below;
    nonzeros_[into] += nonzeros_[from];
    return true;
  }

  Supernodes finish() {
    for (Index j = length(nonzeros_) - 1; j >= 0; --j) {
      if (!nodes_.is_light(j)) nodes_.of_column[j] = nodes_.of_column[nodes_.of_column[j]];
    }
    return std::move(nodes_);
  }

 private:
  double entries(Index s) const { return trapezium(nodes_.width[s], nodes_.below[s]); }

  Supernodes nodes_;
  Vector nonzeros_;
};

}  // namespace

Supernodes find_supernodes(const EliminationTree& tree) {
  Merger merger(tree);
  Indices waiting;  // supernodes whose parent is yet to come; in postorder, its children are on top
  for (Index j = 0; j < tree.columns(); ++j) {
    auto children = waiting.end();
    while (children != waiting.begin() && tree.parent[children[-1]] == j) --children;
    const Index below = tree.count[j] - 1;
    if (children == waiting.end() && below <= kMaxLightLength) continue;
    merger.begin_supernode(j, tree.count[j]);

    // The child most like j has the first claim on it. The others may join one another instead,
    // since all their rows are among j's.
    const auto longest = std::max_element(
        children, waiting.end(), [&](Index a, Index b) { return tree.count[a] < tree.count[b]; });
    const bool longest_merged = longest != waiting.end() && merger.try_merge(*longest, j, below);
    Index sibling = kNone;
    for (auto child = children; child != waiting.end(); ++child) {
      if (child == longest ? longest_merged : merger.try_merge(*child, j, below)) continue;
      if (sibling != kNone) merger.try_merge(sibling, *child, tree.count[j]);
      sibling = *child;
    }
    waiting.erase(children, waiting.end());
    waiting.push_back(j);
  }
  return merger.finish();
}

}  // namespace cuprox
