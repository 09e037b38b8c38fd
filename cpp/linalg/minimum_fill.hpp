// A greedy fill-reducing ordering.
#pragma once

#include <optional>

#include "linalg/graph.hpp"

namespace cuprox {

// The vertices in an order of elimination that keeps the factor sparse, or nothing if factorising
// in that order is sure to take more than `flop_limit`.
std::optional<Indices> minimum_fill_order(const Graph& graph, double flop_limit, Watch& watch);

}  // namespace cuprox
