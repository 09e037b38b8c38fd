// Two problems whose solutions are certificates. Both are feasible and bounded, so a
// method solves them to round-off even where it diverges on the problem itself.
#pragma once

#include "problem/problem.hpp"

namespace cuprox {

// The constraints alone.
Problem without_objective(const Problem& problem);

// Minimises the rows' violation. If that is positive, y is a Farkas vector.
Problem least_violation(const Problem& problem);

// Minimises c'd over the directions that no constraint stops, with Pd = 0 and |d| <= 1. If that is
// negative, x is an improving ray.
Problem steepest_ray(const Problem& problem);

}  // namespace cuprox
