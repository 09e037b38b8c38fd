#include "methods/solve.hpp"

#include <optional>

#include "methods/methods.hpp"

namespace cuprox {
namespace {

constexpr Count kEndlessPatience = INT64_MAX;
// Single precision may be unable to reach the tolerance. Double precision then takes over.
constexpr Count kSinglePrecisionPatience = 2000;

Method choose_method(const Problem& problem, const Settings& settings) {
  if (settings.method != Method::automatic) return settings.method;
  return problem.is_quadratic() ? Method::admm : Method::pdhg;
}

void attempt(const Problem& problem, const Settings& settings, Count patience, Referee& referee) {
  const Method method = choose_method(problem, settings);
  referee.begin_attempt(method, patience);
  if (referee.is_finished()) return;
  referee.watch().poll();
  if (method == Method::ipm) return run_ipm(problem, settings, kInf, referee);
  std::optional<Point> start;
  if (referee.best()) start = *referee.best();
  (method == Method::pdhg   ? run_pdhg
   : method == Method::dual ? run_dual
                            : run_admm)(problem, settings, start ? &*start : nullptr, referee);
}

Result seek_feasible_point(const Problem& problem, Settings settings, Referee& referee,
                           const Observer& observer) {
  const Index n = problem.n();
  const Problem constraints{Matrix::zero(n, n), Vector(n), 0,          problem.A,
                            problem.l,          problem.u, problem.lb, problem.ub};
  settings.max_iterations = referee.iterations_left();
  const Observer continued = [&](Progress progress) {
    progress.iterations += referee.iterations();
    return observer && observer(progress);
  };
  return solve(constraints, settings, nullptr, referee.watch(), continued);
}

}  // namespace

Result solve(const Problem& problem, const Settings& settings, const Point* start, Watch& watch,
             const Observer& observer) {
  Referee referee(problem, settings, watch, observer);
  try {
    referee.check_for_crossed_bounds();
    if (start) {
      Point minimising = *start;
      for (double& y : minimising.y) y *= problem.maximize ? -1 : 1;
      referee.offer_point(minimising);
    }
    if (settings.single_precision) attempt(problem, settings, kSinglePrecisionPatience, referee);
    Settings in_double = settings;
    in_double.single_precision = false;
    attempt(problem, in_double, kEndlessPatience, referee);
  } catch (const TimeLimitReached&) {
    referee.reach_time_limit();
  }
  if (referee.needs_feasible_point()) {
    referee.take_feasibility(seek_feasible_point(problem, settings, referee, observer));
  }
  return referee.result();
}

}  // namespace cuprox
