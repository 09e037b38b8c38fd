#include "linalg/layout.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/branches.hpp"

namespace cuprox {
namespace {

// Light columns are sorted only among this many neighbours in the tree, to stay within the cache.
constexpr Index kSortingWindow = 2048;

// A stable counting sort by key(item), which is below `keys`.
template <class Key>
void sort_by(Indices& items, Index keys, const Key& key) {
  if (keys <= 1) return;
  Indices next(keys + 1, 0), sorted(items.size());
  for (Index item : items) ++next[key(item) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  for (Index item : items) sorted[next[key(item)]++] = item;
  items = std::move(sorted);
}

// Columns at one level above the leaves are independent, so they may be sorted by length.
Indices light_columns_in_runs(const EliminationTree& tree, const Supernodes& supernodes) {
  const Index n = tree.columns();
  Indices light, level(n, 0);
  light.reserve(n);
  Index levels = 0;
  for (Index j = 0; j < n; ++j) {
    if (!supernodes.is_light(j)) continue;
    light.push_back(j);
    levels = std::max(levels, level[j] + 1);
    const Index parent = tree.parent[j];
    if (parent != kNone) level[parent] = std::max(level[parent], level[j] + 1);
  }
  sort_by(light, kMaxLightLength + 1, [&](Index j) { return tree.count[j] - 1; });
  sort_by(light, levels, [&](Index j) { return level[j]; });
  sort_by(light, n / kSortingWindow + 1, [&](Index j) { return j / kSortingWindow; });
  return light;
}

Indices heavy_columns_by_supernode(const Supernodes& supernodes) {
  const Index n = length(supernodes.of_column);
  Indices heavy;
  for (Index j = 0; j < n; ++j) {
    if (!supernodes.is_light(j)) heavy.push_back(j);
  }
  if (!heavy.empty()) sort_by(heavy, n, [&](Index j) { return supernodes.of_column[j]; });
  return heavy;
}

void add_light_column(Layout& layout, Index column, Index entries, bool begins_region) {
  if (begins_region || layout.runs.back().length != entries) {
    layout.runs.push_back({column, column, entries, layout.values, layout.rows, layout.targets});
  }
  ++layout.runs.back().end;
  layout.values += 1 + entries;
  layout.rows += entries;
  layout.targets += entries * (entries + 1) / 2;
}

void add_supernode(Layout& layout, Index first, Index width, Index below) {
  const Index end = first + width;
  for (Index panels = (width - 1) / kMaxPanelWidth + 1; panels > 0; --panels) {
    const Index share = (end - first - 1) / panels + 1;
    const Index columns = std::min(end - first, (share + 7) / 8 * 8);  // whole vectors
    const Index height = end - first + below;
    layout.panels.push_back({first, columns, height, height, layout.values, layout.rows});
    layout.values += Count{columns} * height;
    layout.rows += height;
    first += columns;
  }
}

}  // namespace

Layout lay_out(const EliminationTree& tree, int threads) {
  const Index n = tree.columns();
  const Supernodes supernodes = find_supernodes(tree);
  const Branches branches = find_branches(tree, supernodes, threads);

  Indices sequence = light_columns_in_runs(tree, supernodes);
  const Indices heavy = heavy_columns_by_supernode(supernodes);
  sequence.insert(sequence.end(), heavy.begin(), heavy.end());
  sort_by(sequence, branches.count + 1, [&](Index j) { return branches.of_column[j]; });

  Layout layout;
  Index k = 0;
  for (Index branch = 0; branch <= branches.count; ++branch) {
    const Index first = k, first_run = length(layout.runs), first_panel = length(layout.panels);
    while (k < n && branches.of_column[sequence[k]] == branch) {
      const Index j = sequence[k], s = supernodes.of_column[j];
      if (s == kNone) {
        add_light_column(layout, k, tree.count[j] - 1, k == first);
        ++k;
      } else {
        add_supernode(layout, k, supernodes.width[s], supernodes.below[s]);
        k += supernodes.width[s];
      }
    }
    layout.regions.push_back(
        {first, k, first_run, length(layout.runs), first_panel, length(layout.panels)});
  }

  const Indices rank = ranks(sequence);
  layout.order.resize(n);
  layout.parent.resize(n);
  for (k = 0; k < n; ++k) {
    const Index j = sequence[k], parent = tree.parent[j];
    const bool within_supernode = !supernodes.is_light(j) && supernodes.of_column[j] != j;
    layout.order[k] = tree.order[j];
    layout.parent[k] = within_supernode ? k + 1 : parent == kNone ? kNone : rank[parent];
  }
  return layout;
}

Layout lay_out_full(Index columns) {
  Layout layout;
  layout.order.resize(columns);
  std::iota(layout.order.begin(), layout.order.end(), 0);
  if (columns > 0) add_supernode(layout, 0, columns, 0);
  layout.regions.push_back({0, columns, 0, 0, 0, length(layout.panels)});
  layout.full = true;
  return layout;
}

}  // namespace cuprox
