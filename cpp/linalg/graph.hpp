// The graph of a symmetric matrix, on which orderings work.
#pragma once

#include "base/matrix.hpp"
#include "base/watch.hpp"

namespace cuprox {

// Consecutive indices of some array, for a range-based loop.
struct IndexSpan {
  const Index* first;
  const Index* last;

  const Index* begin() const { return first; }
  const Index* end() const { return last; }
};

// Vertices i and j are neighbours if i != j and the matrix has an entry (i, j).
struct Graph {
  Indices start{0};
  Indices adjacent;

  Index vertices() const { return length(start) - 1; }
  Index degree(Index v) const { return start[v + 1] - start[v]; }
  IndexSpan neighbours(Index v) const {
    return {adjacent.data() + start[v], adjacent.data() + start[v + 1]};
  }
};

// The graph of the matrix whose lower triangle is `lower`, which is compressed.
Graph graph_of(const Matrix& lower, Watch& watch);

}  // namespace cuprox
