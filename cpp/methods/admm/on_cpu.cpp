#include "methods/methods.hpp"
namespace cuprox {
void run_admm(const Problem& problem, const Settings& settings, const Point* start, Referee& referee) { run_pdhg(problem, settings, start, referee); }
}
