#include "linalg/pattern.hpp"

#include <algorithm>
#include <numeric>

namespace cuprox {
namespace {

// K's lower triangle by rows, in the order of elimination.
struct PermutedEntries {
  struct Entry {
    Index column;
    Index source;  // its position in `lower`
  };
  Indices start;
  std::vector<Entry> entries;
};

PermutedEntries permute(const LowerPattern& lower, const Indices& order, Watch& watch) {
  const Indices rank = ranks(order);
  const auto for_each_entry = [&](auto visit) {
    lower.for_each(watch, [&](Index i, Index j, Index k) {
      visit(std::max(rank[i], rank[j]), std::min(rank[i], rank[j]), k);
    });
  };
  PermutedEntries K{Indices(lower.rows() + 1, 0), {}};
  for_each_entry([&](Index i, Index, Index) { ++K.start[i + 1]; });
  std::partial_sum(K.start.begin(), K.start.end(), K.start.begin());
  K.entries.resize(lower.index.size());
  Indices next = K.start;
  for_each_entry([&](Index i, Index j, Index k) { K.entries[next[i]++] = {j, k}; });
  return K;
}

// Builds L's pattern row by row, so that rows arrive sorted and the slot of an entry in the current
// row is always the last of its column. A node is a light column or a panel, known by its first
// column.
class RowBuilder {
 public:
  RowBuilder(const Layout& layout, Pattern& pattern)
      : pattern_(pattern), column_(layout.columns()), node_(layout.columns()) {
    for (const Run& run : layout.runs) {
      const Index pairs = run.length * (run.length + 1) / 2;
      for (Index j = run.first; j < run.end; ++j) {
        const Count k = j - run.first;
        column_[j] = {j, static_cast<Slot>(run.values + k * (run.length + 1))};
        // As if the diagonal came first among its rows, as it does for a panel.
        node_[j] = {run.rows + k * run.length - 1, run.targets + k * pairs, 1, j, layout.parent[j]};
      }
    }
    for (const Panel& panel : layout.panels) {
      for (Index j = panel.first; j < panel.end(); ++j) {
        const Count k = j - panel.first;
        column_[j] = {panel.first, static_cast<Slot>(panel.values + k * panel.stride)};
      }
      node_[panel.first] = {panel.rows, kNone, 0, kNone, layout.parent[panel.end() - 1]};
    }
  }

  // Row i of L reaches from each entry of K's row i up the tree to i.
  Count add_row(Index i, const PermutedEntries& K) {
    light_.clear();
    Count work = K.start[i + 1] - K.start[i];
    if (Node& own = node_[column_[i].node]; own.last_row != i) append(own, i);
    for (Index k = K.start[i]; k < K.start[i + 1]; ++k) {
      const auto [j, source] = K.entries[k];
      for (Node* node = &node_[column_[j].node]; node->last_row != i; ++work) {
        append(*node, i);
        if (node->targets != kNone) light_.push_back(node);
        node = &node_[column_[node->parent].node];
      }
      pattern_.slot_of_entry[source] = last_slot(j);
    }
    for (Node* node : light_) {
      for (Index r = 1; r < node->height; ++r) {
        pattern_.targets[node->targets++] = last_slot(pattern_.rows[node->rows + r]);
      }
    }
    return work;
  }

  Index height(const Panel& panel) const { return node_[panel.first].height; }

 private:
  struct Column {
    Index node;
    Slot values;
  };
  struct Node {
    Count rows;
    Count targets;  // the next to be set; kNone for a panel
    Index height;
    Index last_row;
    Index parent;
  };

  void append(Node& node, Index i) { pattern_.rows[node.rows + node.height++] = node.last_row = i; }
  Slot last_slot(Index j) const { return column_[j].values + node_[column_[j].node].height - 1; }

  Pattern& pattern_;
  std::vector<Column> column_;
  std::vector<Node> node_;
  std::vector<Node*> light_;  // those in the current row
};

void find_sparse_rows(const LowerPattern& lower, Layout& layout, Pattern& pattern, Watch& watch) {
  const PermutedEntries K = permute(lower, layout.order, watch);
  RowBuilder builder(layout, pattern);
  for (Index i = 0; i < layout.columns(); ++i) watch.spend(builder.add_row(i, K));
  for (Panel& panel : layout.panels) panel.height = builder.height(panel);
}

void find_full_rows(const LowerPattern& lower, const Layout& layout, Pattern& pattern,
                    Watch& watch) {
  std::vector<Count> slot_of_row_0(layout.columns());
  for (const Panel& panel : layout.panels) {
    std::iota(&pattern.rows[panel.rows], &pattern.rows[panel.rows] + panel.height, panel.first);
    for (Count k = 0; k < panel.width; ++k) {
      slot_of_row_0[panel.first + k] = panel.values + k * panel.stride - panel.first;
    }
  }
  if (lower.index.empty()) return;
  lower.for_each(watch, [&](Index i, Index j, Index k) {
    pattern.slot_of_entry[k] = static_cast<Slot>(slot_of_row_0[j] + i);
  });
}

void find_updates(const Layout& layout, Pattern& pattern, Watch& watch) {
  const Index panels = length(layout.panels);
  Indices panel_of(panels > 0 ? layout.columns() : 0);
  for (Index p = 0; p < panels; ++p) {
    std::fill_n(&panel_of[layout.panels[p].first], layout.panels[p].width, p);
  }
  const auto for_each_update = [&](auto visit) {
    for (Index p = 0; p < panels; ++p) {
      const Panel& source = layout.panels[p];
      const Index* rows = &pattern.rows[source.rows];
      for (Index first = source.width, end = first; first < source.height; first = end) {
        const Index target = panel_of[rows[first]], last_column = layout.panels[target].end() - 1;
        while (end < source.height && rows[end] <= last_column) ++end;
        visit(target, Update{p, first, end});
      }
      watch.spend(source.height);
    }
  };
  auto& first = pattern.first_update;
  first.assign(panels + 1, 0);
  for_each_update([&](Index target, Update) { ++first[target + 1]; });
  std::partial_sum(first.begin(), first.end(), first.begin());
  pattern.updates.resize(first.back());
  std::vector<Count> next = first;
  for_each_update([&](Index target, Update update) { pattern.updates[next[target]++] = update; });
}

}  // namespace

Pattern find_pattern(const LowerPattern& lower, Layout& layout, Watch& watch) {
  Pattern pattern;
  pattern.rows.resize(layout.rows);
  pattern.targets.resize(layout.targets);
  pattern.slot_of_entry.resize(lower.index.size());
  if (layout.full) {
    find_full_rows(lower, layout, pattern, watch);
  } else {
    find_sparse_rows(lower, layout, pattern, watch);
  }
  find_updates(layout, pattern, watch);
  return pattern;
}

}  // namespace cuprox
