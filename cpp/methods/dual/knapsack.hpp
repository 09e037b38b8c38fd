// A diagonal P and one row, as in a projection on the simplex. The bounds' multipliers then have a
// closed form, which leaves a single unknown: the y at which a'x(y) meets its bound, where
//
//   x(y) = clip((a y - c) / p, lb, ub)
#pragma once

#include <optional>

#include "methods/referee.hpp"

namespace cuprox::dual {

bool is_knapsack(const Problem& problem);

// Nothing, if no such y was found: the problem is then most likely infeasible.
std::optional<Point> solve_knapsack(const Problem& problem, Referee& referee);

}  // namespace cuprox::dual
