// Adaptive rho, one for each variable and row.
#pragma once

#include <algorithm>
#include <cmath>

#include "/root/dev/tune.hpp"
#include "cpu/products.hpp"
#include "methods/admm/state.hpp"
#include "problem/result.hpp"

namespace cuprox::admm {

class Penalties {
 public:
  Penalties(const Box& box, bool exact) : box_(box), exact_(exact), weight_(box.lower.size(), 1.0) {}

  Vector rho(const Box& box, bool polish = false) const {
    Vector rho(weight_.size());
    const double eq = !exact_ ? TUNE(CGEQ, 10) : polish ? TUNE(PEQ, 1e6) : TUNE(EQ, 1e4);
    for (Index k = 0; k < length(rho); ++k) {
      const bool free = box.lower[k] == -kInf && box.upper[k] == kInf;
      rho[k] = level_ * (box.lower[k] == box.upper[k] ? eq : free ? TUNE(FREE, 1e-5) : weight_[k]);
    }
    return rho;
  }

  void update(const State& before, const State& now, const State& move, const Residuals& r) {
    const Index size = length(weight_);
    double dp = 0, dy = 0, p = 0, y = 0, rp = 0, rd = 0;
    for (Index k = 0; k < size; ++k) {
      const bool eq = box_.lower[k] == box_.upper[k], free = box_.lower[k] == -kInf && box_.upper[k] == kInf;
      const double w = eq || free ? 1 : std::pow(weight_[k], TUNE(WT, 0));
      if (!free || TUNE(INCF, 1)) dp += w * std::pow(now.point[k] - before.point[k], 2);
      if (!eq || TUNE(INCE, 1)) dy += std::pow(now.multipliers[k] - before.multipliers[k], 2) / w;
      p += now.point[k] * now.point[k];
      y += now.multipliers[k] * now.multipliers[k];
      if (now.multipliers[k] != 0) rp += move.point[k] * move.point[k];
      else rd += move.multipliers[k] * move.multipliers[k];
    }
    const auto lg = [](double a, double b, double c) { return a == b ? 0 : std::clamp(std::log(a / b), -c, c); };
    const double travel = lg(std::sqrt(dy), level_ * std::sqrt(dp), 5);
    const double osqp = lg(std::sqrt(rp * y), std::sqrt(rd * p), 5);
    const double sizes = lg(std::sqrt(y), level_ * std::sqrt(p), 5);
    const double balance = r.primal >= 0 ? lg(r.primal + 1e-5, std::max(r.dual, TUNE(GAPW, 0) * r.gap) + 1e-5, 5) : 0;
    const double change = TUNE(KT, 0) * travel + TUNE(KO, 0.3) * osqp + TUNE(KB, 0) * balance + TUNE(KS, 0.1) * sizes;
    level_ = std::clamp(level_ * std::exp(change), 1e-8, 1e8);
    const double W = exact_ ? TUNE(W, 100) : 1, f = TUNE(F, 3);
    const double delta = TUNE(KAPPA, 1) * std::sqrt((dp + dy / (level_ * level_)) / size) + 1e-300;
    int flips = 0;
    for (Index k = 0; k < size; ++k) {
      const bool active = now.multipliers[k] != 0, was = before.multipliers[k] != 0;
      flips += active != was;
      double& w = weight_[k];
      if (TUNE(MODE, 0) == 0) {
        w = active != was ? std::pow(w, TUNE(FLIP, 0)) : active ? w * f : w / f;
      } else {
        const double slack = std::min(now.point[k] - box_.lower[k], box_.upper[k] - now.point[k]);
        double target;
        if (TUNE(MODE, 0) == 1) target = (std::abs(now.multipliers[k]) / level_ + delta) / (slack + delta);
        else {
          const double own = TUNE(OWN, 1) * (std::abs(now.point[k] - before.point[k]) + std::abs(now.multipliers[k] - before.multipliers[k]) / level_) + delta;
          target = (std::abs(now.multipliers[k]) / level_ + own) / (slack + own);
        }
        w = std::clamp(std::pow(target, TUNE(THETA, 1)), w / TUNE(F, 3) / 3, w * TUNE(F, 3) * 3);
      }
      w = std::clamp(w, 1 / W, W);
    }
    flips_ = flips;
    if (TUNE(LOG, 0)) printf("level %.1e flips %d travel %.1e %.1e size %.1e %.1e res %.1e %.1e %.1e\n", level_, flips, std::sqrt(dp), std::sqrt(dy), std::sqrt(p), std::sqrt(y), r.primal, r.dual, r.gap);
  }
  int flips_ = 0;

 private:
  const Box& box_;
  bool exact_;
  double level_ = TUNE(RHO0, 0.3);
  Vector weight_;
};

}  // namespace cuprox::admm
