// Mehrotra's predictor-corrector method, with Gondzio's centrality correctors.
#include <algorithm>
#include <cmath>

#include "/root/dev/tune.hpp"
#include "base/errors.hpp"
#include "cpu/loops.hpp"
#include "cpu/products.hpp"
#include "methods/ipm/newton.hpp"
#include "methods/methods.hpp"

namespace cuprox {
namespace ipm {
namespace {

StepLengths capped(StepLengths steps, double share = 1) {
  return {std::min(1.0, share * steps.primal), std::min(1.0, share * steps.dual)};
}

void advance(Variables& point, const Variables& direction, StepLengths steps) {
  const auto add = [](Vector& v, double step, const Vector& d) {
    cpu::for_each(length(v), Combine<double>{v.data(), 1, v.data(), step, d.data()});
  };
  add(point.x, steps.primal, direction.x);
  add(point.t, steps.primal, direction.t);
  add(point.y, steps.dual, direction.y);
  add(point.z, steps.dual, direction.z);
}

void iterate(const ScaledProblem& problem, const KktPattern& pattern, KktSystem& system,
             double tolerance, Referee& referee) {
  const Inequalities in(problem);
  Newton newton(problem, in, pattern, system, tolerance, referee.watch());
  Variables point = newton.starting_point(), direction = point, trial = point;
  const FactorCost cost = system.cost();
  const double ratio = cost.flops / (cost.entries + TUNE(VEC, 8) * (problem.n() + problem.m()) + 1);
  const int correctors = in.bounds == 0 ? 0
                                        : int(TUNE(G0, 0)) + (ratio > TUNE(G1, 20)) +
                                              (ratio > TUNE(G2, 80)) + (ratio > TUNE(G3, 300));
  if (TUNE(LOG, 0))
    printf("n %d m %d L %.0f flops %.2e correctors %d\n", problem.n(), problem.m(), cost.entries,
           cost.flops, correctors);
  const bool same_steps =
      (problem.is_quadratic() && TUNE(SAMEQ, 0)) || (!in.cones.empty() && TUNE(SAMEC, 1));
  const auto longest = [&](const Variables& d) {
    StepLengths steps = in.steps_to_boundary(point, d);
    if (same_steps) steps.primal = steps.dual = std::min(steps.primal, steps.dual);
    return steps;
  };
  const auto unscaled = [&](const Variables& v) { return problem.unscale({v.x, v.y}); };
  referee.enter(Phase::iterate);
  Residuals least{kInf, kInf, kInf};
  int since = 0;
  for (int k = 0; k < 200; ++k) {
    const Residuals sizes = newton.linearise(point);
    const double error = std::max({sizes.primal, sizes.dual, sizes.gap});
    if (!(sizes.primal + sizes.dual + sizes.gap < kInf)) return;
    if (k > 0 && (sizes.gap < TUNE(NEAR, 5) * tolerance || k % 5 == 0 ||
                  referee.iterations_left() <= 0 || ratio > 300)) {
      const double r = referee.offer_point(unscaled(point));
      if (TUNE(LOG, 0)) printf("      check %.1e\n", r);
    }
    if (error < 1e-16) return;
    ++since;
    for (auto part : {&Residuals::primal, &Residuals::dual, &Residuals::gap}) {
      if (sizes.*part < 0.8 * least.*part && least.*part > 1e-3 * error) since = 0;
      if (sizes.*part < 0.8 * least.*part) least.*part = sizes.*part;
    }
    if (since > TUNE(STALL, 15)) return;
    if (since >= 1 || (k >= 20 && k % 4 == 0)) {
      referee.offer_rays(unscaled(direction));
      referee.offer_rays(unscaled(point));
    }
    if (referee.wants_method_to_stop()) return;
    {
      const InPhase phase(referee, Phase::factorise);
      newton.factorise();
    }
    newton.aim_at_zero();
    newton.solve(trial);
    if (TUNE(REFP, 0)) newton.refine(trial);
    const StepLengths affine = capped(longest(trial));
    const double mu = newton.mu();
    double sigma = mu > 0 ? std::clamp(std::pow(in.mean_complementarity(point, trial, affine) / mu,
                                                TUNE(SIGP, 3)),
                                       TUNE(SIGMIN, 1e-6), 1.0)
                          : 0;
    if (sizes.gap > 0)
      sigma = std::clamp(TUNE(LAG, 0) * std::max(sizes.primal, sizes.dual) / sizes.gap, sigma,
                         std::max(sigma, TUNE(LAGMAX, 0.5)));
    const double shortest = std::min(affine.primal, affine.dual);
    newton.aim_at_centre(
        sigma * mu, trial,
        shortest < TUNE(DAMP, 0.1) ? std::pow(shortest / TUNE(DAMP, 0.1), TUNE(DAMPP, 1)) : 1);
    newton.solve(direction);
    newton.refine(direction);
    StepLengths steps = longest(direction);
    for (int c = 0; (c < correctors || (c < correctors + TUNE(XC, 2) && std::min(steps.primal, steps.dual) < TUNE(SHORT, 0.3))) && std::min(steps.primal, steps.dual) < TUNE(GOOD, 0.9); ++c) {
      const StepLengths now = capped(steps);
      newton.aim_at_outliers(sigma * mu, direction,
                             capped({TUNE(GA, 1.2) * now.primal + TUNE(GB, 0.2),
                                     TUNE(GA, 1.2) * now.dual + TUNE(GB, 0.2)}));
      newton.solve(trial);
      newton.refine(trial);
      const StepLengths full = longest(trial), next = capped(full);
      if (!(next.primal * next.dual > 1.01 * now.primal * now.dual)) break;
      std::swap(direction, trial);
      steps = full;
      if (next.primal + next.dual < now.primal + now.dual + TUNE(GAIN, 0.05)) break;
    }
    const double reach = std::min({1.0, steps.primal, steps.dual});
    const double share = in.cones.empty() ? 1 - std::clamp(TUNE(BACK, 0.1) * (1 - reach + sigma),
                                                           TUNE(BMIN, 1e-4), TUNE(BMAX, 0.05))
                                          : TUNE(CSHARE, 0.99);
    steps = capped(steps, share);
    if (TUNE(LOG, 0))
      printf("   affine %.2f %.2f sigma %.1e steps %.3f %.3f\n", affine.primal, affine.dual, sigma,
             steps.primal, steps.dual);
    referee.count_iteration(0);
    const bool finite =
        max_norm(direction.x) + max_norm(direction.y) + max_norm(direction.z) < kInf;
    if (finite) advance(point, direction, steps);
    if ((!finite || steps.primal + steps.dual < TUNE(TINYSTEP, 1e-3)) && !newton.regularise_more())
      return;
  }
}

}  // namespace
}  // namespace ipm

void run_ipm(const Problem& problem, const Settings& settings, double flop_limit,
             Referee& referee) {
  Watch& watch = referee.watch();
  const ScaledProblem scaled = equilibrated(problem, TUNE(IGEO, 0), TUNE(IRUIZ, 10), watch);
  const CachedProducts products(scaled.P, scaled.A, settings.threads, watch);
  const KktPattern pattern{scaled.P, scaled.A, scaled.cones, products};
  const auto system = cheapest_kkt(pattern, settings.threads, watch, flop_limit);
  if (!system) {
    throw Unsuitable(
        "the method 'ipm' needs a factorisation too large for this machine's memory; 'pdhg' and "
        "'admm' need none");
  }
  ipm::iterate(scaled, pattern, *system, settings.tolerance, referee);
}

}  // namespace cuprox
