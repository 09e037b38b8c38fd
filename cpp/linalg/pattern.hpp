// The rows of L, and all the addressing that would otherwise be repeated in each factorisation.
#pragma once

#include "linalg/layout.hpp"

namespace cuprox {

using Slot = std::uint32_t;  // a position among L's values

// The rows `first` to `end` - 1 of the panel `source` are columns of the panel that it updates.
struct Update {
  Index source;
  Index first;
  Index end;
};

struct Pattern {
  Indices rows;  // ascending, for each light column and each panel
  // For each light column, and each pair a >= b of its rows by a and then b: the slot of L(a, b).
  std::vector<Slot> targets;
  std::vector<Slot> slot_of_entry;  // for each entry of K; empty if K is dense
  std::vector<Count> first_update;  // of each panel
  std::vector<Update> updates;
};

// The pattern of K's lower triangle, as in a Matrix.
struct LowerPattern {
  Indices start;
  Indices index;  // empty if K is dense

  Index rows() const { return length(start) - 1; }

  // Calls visit(row, column, position) for each entry of a compressed K.
  template <class Visit>
  void for_each(Watch& watch, const Visit& visit) const {
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = start[i], last = start[i + 1]; k < last; ++k) visit(i, index[k], k);
      watch.spend(start[i + 1] - start[i]);
    }
  }
};

// Also sets the heights of the layout's panels.
Pattern find_pattern(const LowerPattern& lower, Layout& layout, Watch& watch);

}  // namespace cuprox
