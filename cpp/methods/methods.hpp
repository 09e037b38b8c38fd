// Each method iterates from `start`, which may be null, until the referee wants it to stop.
#pragma once

#include "methods/referee.hpp"

namespace cuprox {

void run_pdhg(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee);
void run_admm(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee);
// Takes no start. Throws Unsuitable if one factorisation would pass `flop_limit` or the memory.
void run_ipm(const Problem& problem, const Settings& settings, double flop_limit, Referee& referee);
void run_dual(const Problem& problem, const Settings& settings, const Point* start,
              Referee& referee);

// Whether `dual` is likely to be faster than `ipm`, from the structure alone.
bool favours_dual(const Problem& problem);

}  // namespace cuprox
