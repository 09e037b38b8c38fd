// Which constraints contradict one another.
#pragma once

#include <optional>

#include "problem/accuracy.hpp"

namespace cuprox {

// The rows and variables that have no value between their two bounds, if there are any.
std::optional<Conflict> crossed_bounds(const Problem& problem);

// Takes a Farkas vector that has passed its test, and leaves in it as few rows as a bounded effort
// finds. Returns these, and the variables whose bounds their combination contradicts.
Conflict narrow_down(const Problem& problem, const Units& units, double leeway, Vector& farkas);

}  // namespace cuprox
