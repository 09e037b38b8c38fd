// When PDHG restarts, and with what balance of primal and dual steps.
#pragma once

#include <algorithm>
#include <cmath>

#include "/root/dev/tune.hpp"
#include "methods/pdhg/iteration.hpp"
#include "problem/result.hpp"

namespace cuprox::pdhg {

class RestartRule {
 public:
  void begin_epoch(double error) {
    first_error_ = last_error_ = error;
    epoch_began_ = iterations_++;
  }

  // The steps to take until the next measurement, which costs about as much as two.
  Count steps_to_measurement() const {
    const auto epoch = static_cast<double>(iterations_ - epoch_began_);
    return static_cast<Count>(std::clamp(TUNE(EPF, 0.25) * epoch, TUNE(MINP, 16), TUNE(MAXP, 128)));
  }

  bool is_due(Count steps, double error) {
    iterations_ += steps;
    const bool sufficient = error <= TUNE(SUF, 0.2) * first_error_;
    const bool stalling = error <= TUNE(NEC, 0.5) * first_error_ && error > last_error_;
    const bool overlong = double(iterations_ - epoch_began_) >= TUNE(ART, 0.36) * double(iterations_);
    last_error_ = error;
    return sufficient || stalling || overlong;
  }

 private:
  Count iterations_ = 0, epoch_began_ = 0;
  double first_error_ = 0, last_error_ = 0;
};

class PrimalWeight {
 public:
  PrimalWeight(const Problem& p, const Scaling& s) {
    double cost = 0, bounds = 0, box = 0;
    const auto squared = [](double l, double u) {
      const double size = std::max(std::isfinite(l) ? std::abs(l) : 0, std::isfinite(u) ? std::abs(u) : 0);
      return size * size;
    };
    for (Index j = 0; j < p.n(); ++j) cost += std::pow(p.c[j] * s.column[j], 2), box += squared(p.lb[j], p.ub[j]) / std::pow(s.column[j], 2);
    for (Index i = 0; i < p.m(); ++i) bounds += squared(p.l[i], p.u[i]) * s.row[i] * s.row[i];
    if (bounds == 0) bounds = box;
    log_weight_ = initial_ = best_ = (std::log(cost > 0 ? cost : 1) - std::log(bounds > 0 ? bounds : 1)) / 2;
  }

  double value() const { return std::exp(log_weight_); }

  void update(const Measurement& m, const Residuals& r) {
    const double tiny = TUNE(TINY, 1e-12);
    const bool px = m.primal_travel > tiny * m.primal_size, py = m.dual_travel > tiny * m.dual_size;
    double error;
    if (px && py) error = std::log(m.dual_travel / m.primal_travel) - log_weight_;
    else error = px ? -TUNE(DEG, 1) : py ? TUNE(DEG, 1) : 0;
    if (TUNE(SZ, 0) && m.primal_size > 0 && m.dual_size > 0) error += TUNE(SZ, 0) * (std::log(m.dual_size / m.primal_size) - log_weight_ - error);
    if (TUNE(BAL, 0) && r.primal >= 0) error += TUNE(BAL, 0) * std::clamp(std::log((r.primal + 1e-5) / (std::max(r.dual, TUNE(GAPW, 1) * r.gap) + 1e-5)), -TUNE(BALC, 5), TUNE(BALC, 5));
    error = std::clamp(error, -TUNE(CLAMP, 100), TUNE(CLAMP, 100));
    integral_ = 0.3 * integral_ + error;
    log_weight_ += TUNE(KP, 0.99) * error + TUNE(KI, 0.01) * integral_;
    log_weight_ = std::clamp(log_weight_, initial_ - TUNE(RANGE, 25), initial_ + TUNE(RANGE, 25));
    if (TUNE(LOG, 0)) printf("w %.2e travel %.1e %.1e size %.1e %.1e fp %.1e res %.1e %.1e %.1e\n", value(), m.primal_travel, m.dual_travel, m.primal_size, m.dual_size, m.fixed_point_error, r.primal, r.dual, r.gap);
  }

 private:
  double log_weight_, initial_, best_, integral_ = 0;
};

}  // namespace cuprox::pdhg
