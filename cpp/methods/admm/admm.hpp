// ADMM on the splitting of OSQP (Stellato et al. 2020), with the bounds kept out of A.
#pragma once

#include "methods/admm/iteration.hpp"
#include "methods/admm/penalties.hpp"
#include "methods/inspector.hpp"
#include "presolve/scaling.hpp"

namespace cuprox::admm {

// An epoch is the run between two changes of rho. It repays the factorisation, and grows with the
// iterations taken, so that in the end the convergence of plain ADMM takes over.
inline Count epoch_length(const StepTraits& step, Count iterations) {
  constexpr Count kShortest = 5, kShare = 100;
  return kShortest + static_cast<Count>(step.refresh_cost) + iterations / kShare;
}

constexpr Count kPolishSteps = 4;
constexpr Count kFirstCheck = 3;

template <class Backend>
void run(const Backend& backend, const ScaledProblem& problem,
         Step<typename Backend::Scalar>& linear_step, const Point* start, Referee& referee) {
  const StepTraits traits = linear_step.traits();
  referee.watch().poll();
  const Box box = box_of(problem);
  State state = start ? state_at(problem, box, problem.scale(*start)) : state_at_origin(box);
  referee.watch().poll();
  Iteration<Backend> iteration(backend, problem, linear_step, referee.watch());
  Penalties penalties(box, traits.is_exact);
  Inspector inspector(referee, traits.check_cost, kFirstCheck);

  const auto point = [&] { return problem.unscale(point_of(problem, iteration.state())); };
  const auto move = [&] { return problem.unscale(point_of(problem, iteration.move())); };
  const auto run_epoch = [&](const Box& bounds, Count steps) {
    if (referee.wants_method_to_stop()) return false;
    referee.enter(Phase::factorise);
    iteration.restart(bounds, state, penalties.rho(bounds));
    referee.enter(&bounds == &box ? Phase::iterate : Phase::polish);
    for (; steps > 0 && !referee.wants_method_to_stop(); --steps) {
      iteration.step();
      referee.count_iteration(0);
      inspector.inspect(point, move);
    }
    return !referee.wants_method_to_stop();
  };

  // With the active bounds as equalities and the others gone, a few steps are exact.
  const auto polish = [&] {
    const Box active = active_box(box, state);
    if (run_epoch(active, kPolishSteps)) referee.offer_point(point());
  };

  const Count began = referee.iterations();
  const auto taken = [&] { return referee.iterations() - began; };
  Count next_polish = 0;
  if (start && traits.is_exact && box.cones.empty()) polish();
  while (run_epoch(box, epoch_length(traits, taken()))) {
    State now = iteration.state();
    referee.watch().spend(length(now.point));
    penalties.update(state, now);
    state = std::move(now);
    if (penalties.has_active_set_changed() || taken() < next_polish) continue;
    next_polish = 2 * taken();
    polish();
  }
}

}  // namespace cuprox::admm
