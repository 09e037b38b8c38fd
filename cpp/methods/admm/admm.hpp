// ADMM on the splitting of OSQP (Stellato et al. 2020), with the bounds kept out of A.
#pragma once

#include "methods/admm/iteration.hpp"
#include "methods/admm/penalties.hpp"
#include "methods/check_schedule.hpp"
#include "presolve/scaling.hpp"

namespace cuprox::admm {

template <class Backend>
void run(const Backend& backend, const ScaledProblem& problem,
         Step<typename Backend::Scalar>& linear_step, const Point* start, Referee& referee) {
  const StepTraits traits = linear_step.traits();
  const Box box = box_of(problem);
  const Point scaled_start = start ? problem.scale(*start) : Point{};
  State state = state_at(problem, box, start ? &scaled_start : nullptr);
  Iteration<Backend> iteration(backend, problem, linear_step, referee.watch());
  Penalties penalties(box, traits.is_exact);
  CheckSchedule checks(referee, traits.is_exact ? 2 : 0.3, 3);
  Residuals residuals;

  const auto unscaled = [&](const State& scaled) {
    Point point = point_of(problem, scaled);
    problem.unscale(point);
    return point;
  };
  const auto restart = [&](const Box& bounds, bool polish) {
    const InPhase phase(referee, Phase::factorise);
    for (int k = 0; k < TUNE(RC, 0) && referee.iterations_left() > 1; ++k) referee.count_iteration(0);
    iteration.restart(bounds, state, penalties.rho(bounds, polish));
  };
  const auto take_steps = [&](Count steps) {
    for (; steps > 0 && !referee.wants_method_to_stop(); --steps) {
      iteration.step();
      referee.count_iteration(0);
      if (!checks.is_due()) continue;
      checks.record(residuals = referee.offer_point(unscaled(iteration.state())));
      if (checks.are_rays_due()) {
        const Point ray = unscaled(iteration.move());
        referee.offer_farkas(ray.y);
        referee.offer_ray(ray.x);
      }
    }
  };

  referee.enter(Phase::iterate);
  Count next_polish = 0;
  while (!referee.wants_method_to_stop()) {
    restart(box, false);
    take_steps(Count(TUNE(PER, 15) + TUNE(PERC, 2) * traits.refresh_cost + TUNE(GROW, 0.03) * double(referee.iterations())));
    if (referee.wants_method_to_stop()) return;
    State now = iteration.state();
    if (TUNE(LOG, 0)) printf("%ld ", referee.iterations());
    penalties.update(state, now, iteration.move(), residuals);
    state = std::move(now);
    if (traits.is_exact && penalties.flips_ <= TUNE(PFLIP, 0) * length(box.lower) && referee.iterations() >= next_polish) {
      next_polish = Count(TUNE(PNEXT, 1.5) * referee.iterations());
      const Box active = active_box(box, state);
      restart(active, true);
      for (int k = 0; k < TUNE(PSTEPS, 5) && referee.iterations_left() > 1; ++k) iteration.step(), referee.count_iteration(0);
      const Residuals r = referee.offer_point(unscaled(iteration.state()));
      if (TUNE(LOG, 0)) printf("polish %.1e %.1e %.1e\n", r.primal, r.dual, r.gap);
    }
  }
}

}  // namespace cuprox::admm
