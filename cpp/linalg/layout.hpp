// The final order of L's columns, and where each is stored.
#pragma once

#include "linalg/supernodes.hpp"

namespace cuprox {

// Wider supernodes are cut into panels, which wastes less above the diagonal. At this width BLAS
// still runs near its peak.
constexpr Index kMaxPanelWidth = 128;

// Consecutive light columns with `length` entries each below the diagonal. A loop over a run has no
// branch to mispredict, and few of its columns wait for one another.
struct Run {
  Index first;
  Index end;
  Index length;
  Count values;   // where they begin: for each column, its diagonal and then its entries
  Count rows;     // likewise in Pattern::rows, without the diagonals
  Count targets;  // and in Pattern::targets
};

// Consecutive columns with one pattern, stored as a dense block by columns. Its first `width` rows
// are those columns; what lies above their diagonal is scratch.
struct Panel {
  Index first;
  Index width;
  Index stride;  // the rows that there is room for
  Index height;  // the rows that there are, once the Pattern is known
  Count values;
  Count rows;

  Index end() const { return first + width; }
};

// Consecutive columns: the light ones, then the panels.
struct Region {
  Index first, end;
  Index first_run, end_run;
  Index first_panel, end_panel;
};

struct Layout {
  Indices order;   // the row of K that each column eliminates
  Indices parent;  // a column in the next light column or panel up the tree, or kNone
  std::vector<Run> runs;
  std::vector<Panel> panels;
  // Whole subtrees, which threads can work on independently, and last the top of the tree.
  std::vector<Region> regions;
  Count values = 0, rows = 0, targets = 0;  // in all
  bool full = false;                        // if so, `parent` is empty

  Index columns() const { return length(order); }
  Index branches() const { return length(regions) - 1; }
  const Region& top() const { return regions.back(); }
};

Layout lay_out(const EliminationTree& tree, int threads);

// One supernode, in the natural order.
Layout lay_out_full(Index columns);

}  // namespace cuprox
