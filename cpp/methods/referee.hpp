// Methods only propose points and rays. The referee tests them on the user's own data, keeps the
// best point, counts iterations, and is the one place that hands out a status.
#pragma once

#include <functional>
#include <optional>

#include "base/watch.hpp"
#include "problem/accuracy.hpp"

namespace cuprox {

struct Progress {
  Count iterations;
  double objective;
  Residuals residuals;
  double seconds;
};

// Sees each point that is tested, and returns true to stop the solve.
using Observer = std::function<bool(const Progress&)>;

class Referee {
 public:
  Referee(const Problem& problem, const Settings& settings, Watch& watch, const Observer& observer);

  // Begins one method's attempt. It counts as stalled once it has gone without progress for
  // `patience` iterations, and for as long as it had run before.
  void begin_attempt(Method method, Count patience);

  // For the methods.
  void count_iteration(Count work) {
    ++iterations_;
    watch_.spend(work);
  }
  Count iterations() const { return iterations_; }
  Count iterations_left() const { return settings_.max_iterations - iterations_; }
  bool wants_method_to_stop() const;
  // The strict residuals of the point, which is accepted if they pass.
  Residuals offer_point(const Point& point);
  void offer_farkas(const Vector& y);
  void offer_ray(const Vector& d);
  double tolerance() const { return settings_.tolerance; }
  Watch& watch() { return watch_; }
  void enter(Phase phase);

  // For the driver.
  bool is_finished() const { return status_ || iterations_left() <= 0; }
  const Candidate* best() const { return has_best_ ? &best_ : nullptr; }
  void check_for_crossed_bounds();
  void reach_time_limit() { status_ = status_.value_or(Status::time_limit); }
  // An improving ray proves nothing without a feasible point. The driver seeks one in the problem
  // without its objective, and brings that result here.
  bool needs_feasible_point() const { return status_ == Status::unbounded; }
  void take_feasibility(Result feasibility);
  Result result();

 private:
  const Problem& problem_;
  const Settings& settings_;
  Watch& watch_;
  const Observer& observer_;
  AccuracyTest test_;

  std::optional<Status> status_;
  Method method_ = Method::automatic;
  Count iterations_ = 0;
  Candidate trial_, best_;
  bool has_best_ = false;
  Vector ray_;
  std::optional<Vector> certificate_;
  Conflict conflict_;

  struct Attempt {
    Count patience = 0, began = 0, last_progress = 0;
    double error_at_last_progress = kInf;
    bool has_failed = false;
  } attempt_;

  Phase phase_ = Phase::setup;
  double phase_began_;
  Timings timings_{};

  friend class InPhase;
  void note_progress(double error);
};

// Books the time of a scope to a phase.
class InPhase {
 public:
  InPhase(Referee& referee, Phase phase) : referee_(referee), outer_(referee.phase_) {
    referee.enter(phase);
  }
  ~InPhase() { referee_.enter(outer_); }
  InPhase(const InPhase&) = delete;
  InPhase& operator=(const InPhase&) = delete;

 private:
  Referee& referee_;
  Phase outer_;
};

}  // namespace cuprox
