#pragma once

#include "problem/problem.hpp"

namespace cuprox {

// The same problem with hard rows only. Each side of a soft row gets an elastic variable, at least
// 0 and priced at the penalty. These come last, so the undo is to drop them.
Problem with_elastic_variables(const Problem& problem);

// Gives a point of `problem` the values of the elastic variables.
Point with_elastic_values(const Problem& problem, Point point);

}  // namespace cuprox
