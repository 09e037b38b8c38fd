// The one way through the solver.
#pragma once

#include "methods/referee.hpp"

namespace cuprox {

// `start` may be null. Its multipliers, like the result's, have the signs of the user's objective.
Result solve(const Problem& problem, const Settings& settings, const Point* start, Watch& watch,
             const Observer& observer);

}  // namespace cuprox
