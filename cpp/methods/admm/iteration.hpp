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
    watch_.spend(size_);
    if (rho != rho_) linear_step_.set_rho(rho_ = rho, watch_);
    box_ = &box;
    centre_ = state.point;
    linear_step_.set_offset(residuals_at(problem_, state));
    upload(lower_, [&](Index k) { return box.lower[k] - state.point[k]; });
    upload(upper_, [&](Index k) { return box.upper[k] - state.point[k]; });
    upload(v0_, [&](Index k) { return -state.multipliers[k] / rho[k]; });
    upload(alpha_, [&](Index k) { return relaxation(k); });
    upload(weight_, [&](Index k) { return std::sqrt(rho[k] / relaxation(k)); });
    cones_ = backend_.upload(box.cones);
    if (!cones_.empty()) upload(from_apex_, [&](Index k) { return state.point[k] - box.lower[k]; });
    v_ = v0_;
    anderson_.restart(v_, weight_);
    for_each_entry(reflect());
    steps_ = 0;
  }

  void step() {
    if (steps_ > 0 && steps_ % kStepsPerAcceleration == 0) {
      anderson_.accelerate(v_);
      for_each_entry(reflect());
    }
    linear_step_.apply(reflected_.data(), move_.data(), watch_);
    for_each_entry(RelaxAndReflect<T>{v_.data(), move_.data(), alpha_.data(), reflect()});
    ++steps_;
  }

  // Where the last step would have led without over-relaxation, which has the smaller residuals.
  State state() {
    backend_.download(v_, host_);
    backend_.download(move_, host_move_);
    for (Index k = 0; k < size_; ++k) host_[k] -= (relaxation(k) - 1) * host_move_[k];
    return split(*box_, centre_, host_, rho_);
  }

  // The last step's change, which tends to a certificate if there is no solution.
  State move() {
    State change{Vector(), Vector(size_)};
    backend_.download(move_, change.point);
    for (Index k = 0; k < size_; ++k) change.multipliers[k] = -rho_[k] * change.point[k];
    return change;
  }

 private:
  static constexpr Count kStepsPerAcceleration = 2;  // each costs about half a step
  static constexpr double kRelaxation = 1.7;

  // Over-relaxation helps where the projection has a choice, and only unsettles the rest.
  double relaxation(Index k) const {
    return box_->is_fixed(k) || box_->is_free(k) ? 1 : kRelaxation;
  }

  // The functor must end with the reflection, which is then put right on the cones.
  template <class Functor>
  void for_each_entry(const Functor& functor) {
    backend_.for_each(size_, functor);
    backend_.for_each(cones_, ProjectAndReflect<T>{lower_.data(), upper_.data(), from_apex_.data(),
                                                   cones_.data(), reflect()});
  }

  template <class Entry>
  void upload(Array& to, const Entry& entry) {
    for (Index k = 0; k < size_; ++k) host_[k] = entry(k);
    backend_.upload(host_, to);
    watch_.spend(size_);
  }

  Reflect<T> reflect() {
    return {reflected_.data(), v_.data(), v0_.data(), lower_.data(), upper_.data()};
  }

  const Backend& backend_;
  const Problem& problem_;
  Step<T>& linear_step_;
  Watch& watch_;
  Index size_;
  Array v_, v0_, lower_, upper_, alpha_, weight_, reflected_, move_, from_apex_;
  typename Backend::Cones cones_;
  Anderson<Backend> anderson_;
  const Box* box_ = nullptr;
  Vector centre_, rho_, host_, host_move_;
  Count steps_ = 0;
};

}  // namespace cuprox::admm
