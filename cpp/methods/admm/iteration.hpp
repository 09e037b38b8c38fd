// The ADMM operator on a back end. See kernels/admm.hpp for its form.
#pragma once

#include <cmath>

#include "methods/admm/anderson.hpp"
#include "methods/admm/linear_step.hpp"
#include "methods/admm/state.hpp"

namespace cuprox::admm {

template <class Backend>
class Iteration {
  using T = typename Backend::Scalar;
  using Array = typename Backend::Array;

 public:
  Iteration(const Backend& backend, const Problem& problem, Step<T>& linear_step, Watch& watch)
      : backend_(backend),
        problem_(problem),
        linear_step_(linear_step),
        watch_(watch),
        size_(problem.n() + problem.m()),
        reflected_(backend.zeros(size_)),
        move_(backend.zeros(size_)),
        anderson_(backend, size_),
        host_(size_) {}

  // Starts afresh with `state` as the centre. `box` must outlive the steps that follow.
  void restart(const Box& box, const State& state, const Vector& rho) {
    if (rho != rho_) linear_step_.set_rho(rho_ = rho, watch_);
    box_ = &box;
    centre_ = state;
    linear_step_.set_offset(residuals_at(problem_, state));
    upload(lower_, [&](Index k) { return box.lower[k] - state.point[k]; });
    upload(upper_, [&](Index k) { return box.upper[k] - state.point[k]; });
    upload(v0_, [&](Index k) { return -state.multipliers[k] / rho[k]; });
    upload(alpha_, [&](Index k) { return relaxation(k); });
    upload(weight_, [&](Index k) { return std::sqrt(rho[k] / relaxation(k)); });
    v_ = v0_;
    anderson_.restart(v_, weight_);
    backend_.for_each(size_, reflect());
    steps_ = 0;
  }

  void step() {
    if (steps_ > 0 && steps_ % int(TUNE(AAI, 3)) == 0) {
      anderson_.accelerate(v_);
      backend_.for_each(size_, reflect());
    }
    linear_step_.apply(reflected_.data(), move_.data(), watch_);
    backend_.for_each(size_, RelaxAndReflect<T>{v_.data(), move_.data(), alpha_.data(), reflect()});
    ++steps_;
  }

  // Where the last step would have led without over-relaxation, which has the smaller residuals.
  State state() {
    State now = move();
    const Vector& move = now.point;
    backend_.download(v_, host_);
    for (Index k = 0; k < size_; ++k) {
      const double v = host_[k] - (relaxation(k) - 1) * move[k], centre = centre_.point[k];
      const double lower = box_->lower[k], upper = box_->upper[k];
      const double p = clip(v, lower - centre, upper - centre);
      now.multipliers[k] = rho_[k] * (p - v);
      now.point[k] = p > v ? lower : p < v ? upper : clip(centre + p, lower, upper);
    }
    return now;
  }

  // The last step's change, which tends to a certificate if there is no solution.
  State move() {
    State change{Vector(), Vector(size_)};
    backend_.download(move_, change.point);
    for (Index k = 0; k < size_; ++k) change.multipliers[k] = -rho_[k] * change.point[k];
    return change;
  }

 private:
  // Over-relaxation helps where the projection has a choice, and only unsettles the rest.
  double relaxation(Index k) const {
    const double lower = box_->lower[k], upper = box_->upper[k];
    return lower == upper || (lower == -kInf && upper == kInf) ? 1 : TUNE(ALPHA, 1.6);
  }

  template <class Entry>
  void upload(Array& to, const Entry& entry) {
    for (Index k = 0; k < size_; ++k) host_[k] = entry(k);
    backend_.upload(host_, to);
  }

  Reflect<T> reflect() { return {reflected_.data(), v_.data(), v0_.data(), lower_.data(), upper_.data()}; }

  const Backend& backend_;
  const Problem& problem_;
  Step<T>& linear_step_;
  Watch& watch_;
  Index size_;
  Array v_, v0_, lower_, upper_, alpha_, weight_, reflected_, move_;
  Anderson<Backend> anderson_;
  const Box* box_ = nullptr;
  State centre_;
  Vector rho_, host_;
  Count steps_ = 0;
};

}  // namespace cuprox::admm
