// Restarted, reflected Halpern PDHG (Lu and Yang 2024).
#pragma once

#include "/root/dev/tune.hpp"
#include "methods/inspector.hpp"
#include "methods/pdhg/iteration.hpp"
#include "methods/pdhg/restarts.hpp"

namespace cuprox::pdhg {

#define kGeometricPasses int(TUNE(GEO, 4))
constexpr int kRuizPasses = 10;
constexpr double kCheckCost = 8;  // in iterations
constexpr Count kFirstCheck = 16;

template <class Backend>
void run(const Backend& backend, const Problem& problem, const Point* start, Referee& referee) {
  Scaling scaling = geometric_scaling(problem, kGeometricPasses, referee.watch());
  ruiz(problem, 0, kRuizPasses, scaling, referee.watch());
  pock_chambolle(problem, scaling);
  Iteration<Backend> iteration(backend, problem, scaling, start, referee.watch());
  PrimalWeight weight(problem, scaling);
  RestartRule restarts;
  Inspector inspector(referee, kCheckCost, kFirstCheck);

  const auto take_steps = [&](Count steps) {
    for (steps = std::min(steps, referee.iterations_left()); steps > 1; --steps) {
      iteration.step();
      referee.count_iteration(iteration.work());
    }
    const Measurement measured = iteration.step_and_measure();
    referee.count_iteration(iteration.work());
    inspector.inspect([&] { return iteration.image(); }, [&] { return iteration.move(); });
    return measured;
  };

  referee.enter(Phase::iterate);
  while (!referee.wants_method_to_stop()) {
    iteration.restart(weight.value());
    restarts.begin_epoch(take_steps(1).fixed_point_error);
    while (!referee.wants_method_to_stop()) {
      const Count steps = restarts.steps_to_measurement();
      const Measurement measured = take_steps(steps);
      if (restarts.is_due(steps, measured.fixed_point_error)) {
        weight.update(measured.travel);
        break;
      }
    }
  }
}

}  // namespace cuprox::pdhg
