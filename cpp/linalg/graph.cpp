#include "linalg/graph.hpp"

#include <numeric>

namespace cuprox {

Graph graph_of(const Matrix& lower, Watch& watch) {
  const auto for_each_edge = [&](auto visit) {
    for (Index i = 0; i < lower.rows; ++i) {
      const Index last = lower.start[i + 1];
      for (Index k = lower.start[i]; k < last && lower.index[k] < i; ++k) visit(i, lower.index[k]);
      watch.spend(lower.row_length(i));
    }
  };
  Graph graph;
  graph.start.assign(lower.rows + 1, 0);
  for_each_edge([&](Index i, Index j) { ++graph.start[i + 1], ++graph.start[j + 1]; });
  std::partial_sum(graph.start.begin(), graph.start.end(), graph.start.begin());
  graph.adjacent.resize(graph.start.back());
  Indices next = graph.start;
  for_each_edge([&](Index i, Index j) {
    graph.adjacent[next[i]++] = j;
    graph.adjacent[next[j]++] = i;
  });
  return graph;
}

}  // namespace cuprox
