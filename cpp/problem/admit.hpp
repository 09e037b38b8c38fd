// From the user's numbers to a Problem that every method may trust.
#pragma once

#include "base/watch.hpp"
#include "problem/problem.hpp"

namespace cuprox {

// Refuses NaN and infinity, naming the argument and the position.
void require_finite(const Vector& values, const char* name);

// Takes data of the right shapes, as the user wrote them. Checks the values, makes huge bounds
// infinite, completes or symmetrises P, negates a maximised objective, and checks convexity.
// If the time limit cuts that check short, the problem is only fit for a solve under the same
// limit, which will end before it begins.
Problem admit(Problem data, bool triangular, Watch& watch);

}  // namespace cuprox
