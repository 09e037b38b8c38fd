// Mehrotra's predictor-corrector method (1992), with Gondzio's centrality correctors (1996).
#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "cpu/products.hpp"
#include "methods/ipm/newton.hpp"
#include "methods/ipm/start.hpp"
#include "methods/methods.hpp"

namespace cuprox {
namespace ipm {
namespace {

constexpr int kMostIterations = 300;
constexpr int kPatience = 15;  // iterations in which no residual reaches a new low
constexpr int kRuizPasses = 3;

constexpr double kLeastCentring = 1e-5;
constexpr double kShortStep = 0.5;     // earns more correctors
constexpr double kGoodStep = 0.9;      // needs none
constexpr double kWidestBerth = 0.02;  // the share of the way to the boundary that is left
constexpr double kUselessStep = 1e-3;

double shorter(StepLengths steps) { return std::min(steps.primal, steps.dual); }

StepLengths capped(StepLengths steps, double share = 1) {
  return {std::min(1.0, share * steps.primal), std::min(1.0, share * steps.dual)};
}

// A corrector costs one more solve, so it pays where a factorisation costs many.
int correctors_for(const Problem& problem, const FactorCost& cost) {
  const double solves = cost.flops / (cost.entries + 8.0 * (problem.n() + problem.m()) + 1);
  return (solves > 15) + (solves > 80) + (solves > 300);
}

class InteriorPoint {
 public:
  InteriorPoint(const ScaledProblem& problem, const KktPattern& pattern, KktSystem& system,
                double tolerance, Referee& referee)
      : problem_(problem),
        tolerance_(tolerance),
        referee_(referee),
        inequalities_(problem),
        newton_(problem, inequalities_, pattern, system, tolerance, referee.watch()),
        correctors_(correctors_for(problem, system.cost())),
        point_(starting_point(problem, inequalities_, pattern.products, system, referee.watch())),
        direction_(point_),
        trial_(point_) {}

  void run() {
    referee_.enter(Phase::iterate);
    for (int k = 0; k < kMostIterations && report(k, newton_.linearise(point_)); ++k) {
      referee_.enter(Phase::factorise);
      newton_.factorise();
      referee_.enter(Phase::iterate);

      // The predictor shows how far mu can fall, and so how much centring is needed.
      newton_.aim_at_zero();
      newton_.solve(trial_);
      const double mu = newton_.mu();
      const double predicted =
          inequalities_.mean_complementarity(point_, trial_, capped(steps_along(trial_)));
      const double sigma =
          mu > 0 ? std::clamp(std::pow(predicted / mu, 3), kLeastCentring, 1.0) : 0;

      newton_.aim_at_centre(sigma * mu, trial_);
      newton_.solve_accurately(direction_);
      const StepLengths steps = stop_short(correct_outliers(sigma * mu), sigma);

      referee_.count_iteration(0);
      const bool is_finite =
          max_norm(direction_.x) + max_norm(direction_.y) + max_norm(direction_.z) < kInf;
      if (is_finite) advance(point_, direction_, steps);
      const bool is_stuck = !is_finite || steps.primal + steps.dual < kUselessStep;
      if (is_stuck && !newton_.regularise_more()) return;
    }
  }

 private:
  StepLengths steps_along(const Variables& direction) const {
    const StepLengths steps = inequalities_.steps_to_boundary(point_, direction);
    return inequalities_.cones.empty() ? steps : StepLengths{shorter(steps), shorter(steps)};
  }

  // Improves the direction for as long as its steps to the boundary grow, and returns those.
  StepLengths correct_outliers(double target) {
    constexpr int kMoreIfShort = 2;
    StepLengths steps = steps_along(direction_);
    for (int tried = 0; inequalities_.bounds > 0 && shorter(steps) < kGoodStep; ++tried) {
      if (tried >= correctors_ + (shorter(steps) < kShortStep ? kMoreIfShort : 0)) break;
      const StepLengths now = capped(steps);
      newton_.aim_at_outliers(target, direction_,
                              capped({1.2 * now.primal + 0.2, 1.2 * now.dual + 0.2}));
      newton_.solve_accurately(trial_);
      const StepLengths whole = steps_along(trial_), next = capped(whole);
      if (!(next.primal * next.dual > 1.01 * now.primal * now.dual)) break;
      std::swap(direction_, trial_);
      steps = whole;
    }
    return steps;
  }

  // The steps to take. They go the closer to the boundary, the better the direction has turned out.
  StepLengths stop_short(StepLengths to_boundary, double sigma) {
    const double doubt = 1 - shorter(capped(to_boundary)) + sigma;
    const double least = inequalities_.cones.empty() ? 1e-4 : 1e-2;
    const StepLengths steps =
        capped(to_boundary, 1 - std::clamp(kWidestBerth * doubt, least, kWidestBerth));
    // Unequal steps are faster, but leave (primal - dual) P dx in the dual residual.
    const bool must_be_equal = problem_.is_quadratic() && idle_ > 2;
    return must_be_equal ? StepLengths{shorter(steps), shorter(steps)} : steps;
  }

  // Shows the referee what is worth showing. Returns whether to go on.
  bool report(int k, const Residuals& sizes) {
    constexpr double kRoundOff = 1e-16;
    if (!(sizes.primal + sizes.dual + sizes.gap < kInf)) return false;
    ++idle_;
    for (auto part : {&Residuals::primal, &Residuals::dual, &Residuals::gap}) {
      if (!(sizes.*part < 0.8 * least_.*part)) continue;
      if (least_.*part > 1e-4 * tolerance_) idle_ = 0;
      least_.*part = sizes.*part;
    }
    const bool is_last =
        idle_ > kPatience || (sizes.gap > 0 && sizes.gap < kRoundOff * kRoundOff) ||
        sizes.primal + sizes.dual + sizes.gap < kRoundOff || referee_.iterations_left() <= 0;
    const bool is_near = sizes.gap < 5 * tolerance_;
    const bool is_routine = k > 0 && (k % 6 == 0 || correctors_ > 1);
    if (is_last || is_near || is_routine) {
      referee_.offer_point(problem_.unscale({point_.x, point_.y}));
    } else if (k > 0 && referee_.is_observed()) {
      referee_.show_point(problem_.unscale({point_.x, point_.y}));
    }
    if (idle_ > 1 || (k >= 30 && k % 4 == 0)) {
      referee_.offer_rays(problem_.unscale({direction_.x, direction_.y}));
      referee_.offer_rays(problem_.unscale({point_.x, point_.y}));
    }
    return !is_last && !referee_.wants_method_to_stop();
  }

  const ScaledProblem& problem_;
  double tolerance_;
  Referee& referee_;
  Inequalities inequalities_;
  Newton newton_;
  int correctors_;
  Variables point_, direction_, trial_;
  Residuals least_{kInf, kInf, kInf};
  int idle_ = 0;
};

}  // namespace
}  // namespace ipm

void run_ipm(const Problem& problem, const Settings& settings, double flop_limit,
             Referee& referee) {
  Watch& watch = referee.watch();
  const ScaledProblem scaled = equilibrated(problem, ipm::kRuizPasses, watch);
  const CachedProducts products(scaled.P, scaled.A, settings.threads, watch);
  const KktPattern pattern{scaled.P, scaled.A, scaled.cones, products};
  const auto system = cheapest_kkt(pattern, settings.threads, watch, flop_limit);
  if (!system) {
    throw Unsuitable(
        "the method 'ipm' needs a factorisation too large for this machine's memory; 'pdhg' and "
        "'admm' need none");
  }
  watch.poll();
  ipm::InteriorPoint(scaled, pattern, *system, settings.tolerance, referee).run();
}

}  // namespace cuprox
