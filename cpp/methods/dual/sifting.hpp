// Sifting, for a large dense P with most variables at a bound. Those are held there, the small QP
// in the others is solved, and the held variables whose reduced costs object are released.
#pragma once

#include <optional>

#include "methods/referee.hpp"

namespace cuprox::dual {

bool suits_sifting(const Problem& problem);

// The last point reached, which is optimal if all went well. It gives up where too many variables
// are loose for it to gain. Of P it reads only the rows of variables that are not zero.
std::optional<Point> sift(const Problem& problem, const Point* start, double accuracy, int threads,
                          Referee& referee);

}  // namespace cuprox::dual
