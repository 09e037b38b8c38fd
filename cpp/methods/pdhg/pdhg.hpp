// Restarted, reflected Halpern PDHG (Lu and Yang 2024).
#pragma once

#include "methods/check_schedule.hpp"
#include "methods/pdhg/iteration.hpp"
#include "methods/pdhg/restarts.hpp"

namespace cuprox::pdhg {

constexpr int kRuizPasses = 10;
constexpr double kCheckCost = 8;  // in iterations

template <class Backend>
void run(const Backend& backend, const Problem& problem, const Point* start, Referee& referee) {
  Scaling scaling = ruiz(problem.A, Matrix{}, 0, TUNE(RUIZ, 10), referee.watch());
  pock_chambolle(problem.A, scaling);
  Iteration<Backend> iteration(backend, problem, scaling, start, referee.watch());
  PrimalWeight weight(problem, scaling);
  RestartRule restart_rule;
  CheckSchedule checks(referee, kCheckCost, 16);
  Point point;
  Residuals residuals;

  const auto take_steps = [&](Count steps) {
    for (steps = std::min(steps, referee.iterations_left()); steps > 1; --steps) {
      iteration.step();
      referee.count_iteration(iteration.work());
    }
    const Measurement measured = iteration.step_and_measure();
    referee.count_iteration(iteration.work());
    if (checks.is_due()) {
      iteration.download_image(point);
      checks.record(residuals = referee.offer_point(point));
      if (checks.are_rays_due()) {
        iteration.download_move(point);
        referee.offer_farkas(point.y);
        referee.offer_ray(point.x);
      }
    }
    return measured;
  };

  referee.enter(Phase::iterate);
  while (!referee.wants_method_to_stop()) {
    iteration.restart(weight.value());
    restart_rule.begin_epoch(take_steps(1).fixed_point_error);
    while (!referee.wants_method_to_stop()) {
      const Count steps = restart_rule.steps_to_measurement();
      const Measurement measured = take_steps(steps);
      if (restart_rule.is_due(steps, measured.fixed_point_error)) {
        if (TUNE(LOG, 0)) printf("%ld ", referee.iterations());
        weight.update(measured, residuals);
        break;
      }
    }
  }
}

}  // namespace cuprox::pdhg
