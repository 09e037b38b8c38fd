#include "methods/ipm/newton.hpp"

#include <algorithm>
#include <cmath>

#include "cpu/loops.hpp"
#include "cpu/products.hpp"
#include "kernels/projections.hpp"

namespace cuprox::ipm {
namespace {

// Of the geometric mean of rho and delta. It falls when it keeps a direction from being accurate,
// and rises when round-off has spoilt one.
constexpr double kFirstRegularisation = 1e-10, kLeastRegularisation = 1e-15,
                 kMostRegularisation = 1e-4;
constexpr double kInaccurate = 3;  // an error this many times the allowed one calls for a change
constexpr double kConeRoundOff = 1e-14;  // of eta^2: what cancels in a cone's least eigenvalue

double mean_size(const Vector& v) {
  const auto size = [p = v.data()](Index k) { return Sums<1>{{std::abs(p[k])}}; };
  return cpu::reduce(length(v), size).of[0] / std::max(1, length(v));
}

}  // namespace

Newton::Newton(const ScaledProblem& problem, const Inequalities& inequalities,
               const KktPattern& pattern, KktSystem& system, double tolerance, Watch& watch)
    : problem_(problem),
      in_(inequalities),
      products_(pattern.products),
      system_(system),
      refinement_(pattern, system),
      tolerance_(tolerance),
      watch_(watch),
      n_(problem.n()),
      m_(problem.m()),
      regularisation_(kFirstRegularisation) {
  for (Vector* v : {&values_, &multipliers_, &residuals_, &scales_, &sides_, &solution_, &weights_,
                    &sums_, &exact_.diagonal}) {
    v->resize(n_ + m_);
  }
  watch.spend(n_ + m_);
  for (Vector* v : {&slack_residuals_, &theta_, &shift_}) v->resize(in_.size());
  scratch_.resize(n_);
  const Index cone_rows = in_.size() - in_.bounds;
  exact_.u = exact_.w = Vector(cone_rows);
  regularised_ = exact_;
  cone_vectors_.resize(2 * std::size_t(cone_rows));
  cone_scratch_.resize(cone_vectors_.size());
  for (const auto& [first, size] : in_.cones) {
    double* own = &cone_vectors_[2 * std::size_t(first - in_.bounds)];
    scalings_.push_back({size, own, own + size});
  }
  const Scaling& s = problem.scaling;
  for (Index j = 0; j < n_; ++j) {
    scales_[j] = 1 / (std::min(problem.cost * s.column[j], 1.0) + std::abs(problem.c[j]));
  }
  for (Index i = 0; i < m_; ++i) {
    const double bound = std::min(std::abs(problem.l[i]), std::abs(problem.u[i]));
    scales_[n_ + i] = 1 / (s.row[i] + std::min(bound, kInfiniteBound));
  }
}

Residuals Newton::linearise(Variables& point) {
  watch_.spend(n_ + m_);
  point_ = &point;
  std::copy(point.x.begin(), point.x.end(), values_.begin());
  products_.times_A(point.x.data(), values_.data() + n_);
  std::fill(multipliers_.begin(), multipliers_.end(), 0.0);
  in_.add_multipliers(point.z, multipliers_);
  for (Index k : in_.equalities) {
    if (k >= n_) multipliers_[k] = point.y[k - n_];
  }
  std::copy_n(multipliers_.begin() + n_, m_, point.y.begin());

  double* r = residuals_.data();
  products_.times_P(point.x.data(), r);
  const double quadratic = dot(point.x.data(), r, n_) / 2, linear = dot(point.x, problem_.c);
  products_.times_At(point.y.data(), scratch_.data());
  cpu::for_each(n_, [r, c = problem_.c.data(), Aty = scratch_.data(),
                     z = multipliers_.data()](Index j) { r[j] += c[j] - Aty[j] - z[j]; });
  double primal = 0;
  for (Index e = 0; e < length(in_.equalities); ++e) {
    const Index k = in_.equalities[e];
    r[k] = in_.equal_to[e] - values_[k];
    if (k >= n_) primal = std::max(primal, std::abs(r[k]) * scales_[k]);
  }
  for (Index b = 0; b < in_.size(); ++b) {
    const Index k = in_.at[b];
    slack_residuals_[b] = in_.sign[b] * (values_[k] - in_.bound[b]) - point.t[b];
    if (k >= n_) primal = std::max(primal, std::abs(slack_residuals_[b]) * scales_[k]);
  }
  const double dual = cpu::vectorised([&] {
    return cpu::max_range(0, n_,
                          [r, s = scales_.data()](Index j) { return std::abs(r[j]) * s[j]; });
  });
  // No exact step raises the primal residual.
  if (primal > kInaccurate * std::max(sizes_.primal, tolerance_)) regularise_more();
  const double complementarity = dot(point.t, point.z);
  mu_ = complementarity / std::max(1, in_.degree());
  const double objective = std::abs(quadratic + linear + problem_.cost * problem_.offset);
  return sizes_ = {primal, dual, complementarity / (std::min(problem_.cost, 1.0) + 2 * objective)};
}

void Newton::factorise() {
  watch_.spend(n_ + m_);
  const Variables& point = *point_;
  Vector& diagonal = exact_.diagonal;
  cpu::for_each(in_.bounds, [theta = theta_.data(), t = point.t.data(),
                             z = point.z.data()](Index b) { theta[b] = z[b] / t[b]; });
  std::fill(diagonal.begin(), diagonal.end(), 0.0);
  for (Index b = 0; b < in_.bounds; ++b) diagonal[in_.at[b]] += theta_[b];
  cpu::for_each(m_, [G = diagonal.data() + n_](Index i) { G[i] = 1 / larger(G[i], 1 / kHeld); });
  for (Index k : in_.equalities) diagonal[k] = k < n_ ? kHeld : 0;
  for (Index k = 0; k < length(in_.cones); ++k) {
    const auto [first, size] = in_.cones[k];
    scalings_[k].update(&point.t[first], &point.z[first]);
    scalings_[k].split_square(&exact_.u[first - in_.bounds], &exact_.w[first - in_.bounds]);
    std::fill_n(&diagonal[in_.at[first]], size, scalings_[k].eta * scalings_[k].eta);
  }

  if (std::exchange(is_hampered_, false))
    regularisation_ = std::max(regularisation_ / 10, kLeastRegularisation);
  // rho has the units of z / x, and delta of their inverse.
  const double ratio =
      clip((mean_size(multipliers_) + 1e-3) / (mean_size(point.x) + 1e-3), 1e-8, 1e8);
  const double rho = regularisation_ * ratio, delta = regularisation_ / ratio;
  regularised_.u = exact_.u;
  regularised_.w = exact_.w;
  cpu::for_each(n_ + m_, [=, n = n_, to = regularised_.diagonal.data(), from = diagonal.data()](
                             Index k) { to[k] = from[k] + (k < n ? rho : delta); });
  for (Index b = in_.bounds; b < in_.size(); ++b)
    regularised_.diagonal[in_.at[b]] *= 1 + kConeRoundOff;
  system_.factorise(regularised_, {0, kHeld}, watch_);
}

bool Newton::regularise_more() {
  is_hampered_ = false;
  regularisation_ = std::min(100 * regularisation_, kMostRegularisation);
  return regularisation_ < kMostRegularisation;
}

void Newton::aim_at_zero() {
  cpu::for_each(in_.size(), Scale<double>{shift_.data(), -1, point_->t.data()});
}

void Newton::aim_at_centre(double target, const Variables& predictor) {
  const double *t = point_->t.data(), *z = point_->z.data();
  const double *dt = predictor.t.data(), *dz = predictor.z.data();
  double* shift = shift_.data();
  cpu::for_each(in_.bounds, [=](Index b) { shift[b] = (target - dt[b] * dz[b]) / z[b] - t[b]; });
  for (Index k = 0; k < length(in_.cones); ++k) {
    const Index b = in_.cones[k].first_row;
    scalings_[k].shift(target, dt + b, dz + b, shift + b, cone_scratch_.data());
  }
}

void Newton::aim_at_outliers(double target, const Variables& direction, StepLengths steps) {
  const double *t = point_->t.data(), *z = point_->z.data();
  const double *dt = direction.t.data(), *dz = direction.z.data();
  cpu::for_each(in_.bounds, [=, shift = shift_.data()](Index b) {
    const double product = (t[b] + steps.primal * dt[b]) * (z[b] + steps.dual * dz[b]);
    shift[b] += larger(clip(product, 0.1 * target, 10 * target) - product, -10 * target) / z[b];
  });
}

// dz = Theta (shift - slack residual - sign dv), summed over the bounds of each entry of v.
void Newton::solve_regularised() {
  std::fill(sums_.begin(), sums_.end(), 0.0);
  for (Index b = 0; b < in_.bounds; ++b)
    sums_[in_.at[b]] += in_.sign[b] * theta_[b] * (shift_[b] - slack_residuals_[b]);
  double* sides = sides_.data();
  const double *sums = sums_.data(), *r = residuals_.data(), *G = exact_.diagonal.data();
  cpu::for_each(n_ + m_, [=, n = n_](Index k) {
    const double for_variable = sums[k] - r[k], for_row = sums[k] * G[k] + r[k];
    sides[k] = k < n ? for_variable : for_row;
  });
  for (Index b = in_.bounds; b < in_.size(); ++b)
    sides[in_.at[b]] = shift_[b] - slack_residuals_[b];
  solution_ = sides_;
  watch_.spend(n_ + m_);
  system_.solve(solution_.data());
  watch_.spend(n_ + m_);
}

void Newton::solve(Variables& direction) {
  solve_regularised();
  expand_solution(direction);
}

void Newton::expand_solution(Variables& d) {
  const double *solution = solution_.data(), *sides = sides_.data(), *G = exact_.diagonal.data();
  double* dv = sums_.data();
  std::copy_n(solution, n_, d.x.begin());
  std::copy_n(solution, n_, dv);
  cpu::for_each(m_, [=, n = n_, dy = d.y.data()](Index i) {
    dy[i] = -solution[n + i];
    dv[n + i] = sides[n + i] + G[n + i] * solution[n + i];
  });
  if (!in_.cones.empty()) {  // W^2 is too ill-conditioned to give dv from dy
    products_.times_A(solution, weights_.data());
    for (Index i = problem_.linear_rows(); i < m_; ++i) dv[n_ + i] = weights_[i];
  }
  for (Index b = 0; b < in_.size(); ++b) d.t[b] = in_.sign[b] * dv[in_.at[b]] + slack_residuals_[b];
  cpu::for_each(in_.bounds,
                [dz = d.z.data(), dt = d.t.data(), theta = theta_.data(),
                 shift = shift_.data()](Index b) { dz[b] = theta[b] * (shift[b] - dt[b]); });
  // A large Theta magnifies the round-off in dt. On a row, the tighter side takes its dz from dy.
  for (Index b = in_.first_on_rows; b < in_.size(); ++b) {
    const double dy = d.y[in_.at[b] - n_];
    if (b + 1 == in_.size() || in_.at[b + 1] != in_.at[b]) {
      d.z[b] = in_.sign[b] * dy;
      continue;
    }
    const Index lower = b, upper = ++b;
    theta_[lower] > theta_[upper] ? d.z[lower] = dy + d.z[upper] : d.z[upper] = d.z[lower] - dy;
  }
  watch_.spend(n_ + m_ + static_cast<Count>(system_.cost().entries));
}

// An error in the solve is left in the next residuals, so it must be small beside the present ones.
void Newton::solve_accurately(Variables& direction) {
  constexpr double kShare = 0.05;
  solve_regularised();
  const double floor = std::max(tolerance_, std::min(sizes_.gap, 1.0) / 4);
  const double primal = 1 / (kShare * std::max(sizes_.primal, floor));
  const double dual = 1 / (kShare * std::max(sizes_.dual, floor));
  cpu::for_each(n_ + m_, [=, n = n_, weights = weights_.data(), scales = scales_.data()](Index k) {
    weights[k] = scales[k] * (k < n ? dual : primal);
  });
  is_hampered_ |= refinement_.refine(exact_, sides_, weights_, solution_, watch_) > kInaccurate;
  expand_solution(direction);
}

}  // namespace cuprox::ipm
