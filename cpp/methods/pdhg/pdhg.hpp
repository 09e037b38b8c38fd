// Restarted, reflected Halpern PDHG (Lu and Yang 2024), with feasibility polishing (Applegate et
// al. 2025).
#pragma once

#include "methods/inspector.hpp"
#include "methods/pdhg/iteration.hpp"
#include "methods/pdhg/restarts.hpp"
#include "methods/pdhg/working_set.hpp"

namespace cuprox::pdhg {

inline Scaling scaling_for(const Problem& problem, Watch& watch) {
  constexpr int kGeometricPasses = 4, kRuizPasses = 10;
  Scaling scaling = geometric_scaling(problem, kGeometricPasses, watch);
  ruiz(problem, 0, kRuizPasses, scaling, watch);
  pock_chambolle(problem, scaling);
  watch.spend(problem.A.entries());
  return scaling;
}

template <class Backend>
class Pdhg {
 public:
  Pdhg(const Backend& backend, const Problem& problem, Referee& referee)
      : backend_(backend),
        referee_(referee),
        scaling_(scaling_for(problem, referee.watch())),
        weight_(problem, scaling_),
        working_(problem, scaling_.column) {
    iteration_.emplace(backend, problem, scaling_, referee.watch());
  }

  void run(const Point* start) {
    iteration_->pursue(
        Goal::optimum,
        start ? *start : Point{Vector(working_.problem().n()), Vector(working_.problem().m())});
    RestartRule restarts;
    Inspector inspector(referee_, kCheckCost, kFirstCheck);
    const auto inspect = [&] {
      inspector.inspect([&] { return working_.whole_point(iteration_->image()); },
                        [&] { return working_.whole_move(iteration_->move()); });
      return true;
    };
    referee_.enter(Phase::iterate);
    while (const auto travel = run_epoch(restarts, inspect)) {
      weight_.update(*travel, referee_.last_residuals(), referee_.tolerance());
      if (is_polish_due(restarts.iterations())) polish(restarts.iterations());
      if (working_.is_in_use() && !referee_.wants_method_to_stop())
        review_columns(restarts.iterations());
      inspector.set_cost(check_cost());
    }
  }

 private:
  static constexpr double kCheckCost = 8;  // in iterations
  static constexpr Count kFirstCheck = 16;

  // Iterates from one restart to the next, and returns how far that went. Returns nothing if the
  // referee, or inspect() after a measurement, wants no more.
  template <class Inspect>
  std::optional<Travel> run_epoch(RestartRule& restarts, const Inspect& inspect) {
    iteration_->restart(weight_.value());
    for (Count steps = 1; !referee_.wants_method_to_stop();
         steps = restarts.steps_to_measurement()) {
      for (Count step = 1; step < steps && referee_.iterations_left() > 1; ++step) {
        iteration_->step();
        referee_.count_iteration(iteration_->work());
      }
      const Measurement measured = iteration_->step_and_measure();
      referee_.count_iteration(iteration_->work());
      if (!inspect()) break;
      if (restarts.is_due(steps, measured.fixed_point_error)) return measured.travel;
    }
    return std::nullopt;
  }

  double check_cost() const { return kCheckCost / working_.share(); }

  void review_columns(Count taken) {
    const InPhase phase(referee_, Phase::setup);
    Point point = iteration_->image();
    if (!working_.review(point, taken)) return;
    iteration_.reset();
    const double ratio_before = size_ratio(point, scaling_);
    referee_.watch().poll();
    point = working_.change(std::move(point));
    referee_.watch().poll();
    scaling_ = scaling_for(working_.problem(), referee_.watch());
    weight_.multiply_by(size_ratio(point, scaling_) / ratio_before);
    iteration_.emplace(backend_, working_.problem(), scaling_, referee_.watch());
    iteration_->pursue(Goal::optimum, point);
  }

  bool is_polish_due(Count taken) const {
    return !working_.problem().is_quadratic() && taken >= next_polish_ &&
           !referee_.wants_method_to_stop() &&
           referee_.last_residuals().gap <= referee_.tolerance();
  }

  // The gap closes long before the residuals do. Without the objective PDHG finds a feasible x near
  // the present one far sooner, and likewise a feasible y; being near, they may keep the gap.
  void polish(Count taken) {
    const InPhase phase(referee_, Phase::polish);
    next_polish_ = 2 * taken;
    const Count budget = taken / 3;
    const Point paused = iteration_->image();
    Point point = paused;
    referee_.offer_point(working_.whole_point(point));
    const bool has_x = make_feasible(Goal::feasible_x, budget, point);
    const bool is_gap_near = referee_.last_residuals().gap <= 3 * referee_.tolerance();
    if (has_x && is_gap_near) make_feasible(Goal::feasible_y, budget, point);
    iteration_->pursue(Goal::optimum, paused);
  }

  bool make_feasible(Goal goal, Count budget, Point& point) {
    const bool is_primal = goal == Goal::feasible_x;
    const auto is_feasible = [&] {
      const Residuals& residuals = referee_.last_residuals();
      return (is_primal ? residuals.primal : residuals.dual) <= referee_.tolerance();
    };
    if (is_feasible()) return true;
    iteration_->pursue(goal, is_primal ? Point{point.x, Vector(working_.problem().m())}
                                       : Point{Vector(working_.problem().n()), point.y});
    RestartRule restarts;
    Inspector inspector(referee_, check_cost(), kFirstCheck);
    const auto inspect = [&] {
      inspector.inspect([&] {
        is_primal ? point.x = iteration_->image().x : point.y = iteration_->image().y;
        return working_.whole_point(point);
      });
      return !is_feasible() && restarts.iterations() < budget;
    };
    while (run_epoch(restarts, inspect)) {
    }
    return is_feasible();
  }

  const Backend& backend_;
  Referee& referee_;
  Scaling scaling_;
  PrimalWeight weight_;
  WorkingSet working_;
  std::optional<Iteration<Backend>> iteration_;
  Count next_polish_ = 100;
};

}  // namespace cuprox::pdhg
