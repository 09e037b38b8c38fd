#include "methods/admm/state.hpp"

#include <algorithm>

#include "cpu/products.hpp"
#include "kernels/projections.hpp"

namespace cuprox::admm {
namespace {

Vector joined(Vector first, const Vector& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

Box box_of(const Problem& p) {
  Box box{joined(p.lb, p.l), joined(p.ub, p.u), p.cones};
  for (Cone& cone : box.cones) cone.first_row += p.n();
  return box;
}

State split(const Box& box, const Vector& centre, const Vector& v, const Vector& rho) {
  State state{Vector(v.size()), Vector(v.size())};
  for (Index k = 0, end = box.linear_size(); k < end; ++k) {
    const double lower = box.lower[k], upper = box.upper[k];
    const double way = clip(v[k], lower - centre[k], upper - centre[k]) - v[k];
    state.point[k] = way > 0 ? lower : way < 0 ? upper : clip(centre[k] + v[k], lower, upper);
    state.multipliers[k] = rho[k] * way;
  }
  for (const auto& [first, size] : box.cones) {
    const auto from_apex = [&](Index k) { return centre[k] - box.lower[k] + v[k]; };
    for (Index k = first; k < first + size; ++k) state.point[k] = from_apex(k);
    project_on_second_order(&state.point[first], size);
    for (Index k = first; k < first + size; ++k) {
      state.multipliers[k] = rho[k] * (state.point[k] - from_apex(k));
      state.point[k] += box.lower[k];
    }
  }
  return state;
}

State state_at_origin(const Box& box) {
  const Vector zero(box.lower.size());
  return split(box, zero, zero, zero);
}

// Of each slack and its multiplier, the smaller is taken to be zero.
State state_at(const Problem& p, const Box& box, const Point& point) {
  const Index n = p.n();
  State state{joined(point.x, Vector(p.m())), joined(Vector(n), point.y)};
  const Vector residuals = residuals_at(p, state);  // the reduced costs, and Ax
  std::copy_n(residuals.begin(), n, state.multipliers.begin());
  std::copy(residuals.begin() + n, residuals.end(), state.point.begin() + n);
  for (double& v : state.multipliers) v = -v;
  return split(box, state.point, state.multipliers, Vector(residuals.size(), 1.0));
}

Vector residuals_at(const Problem& p, const State& state) {
  const Index n = p.n();
  Vector residuals(state.point.size()), Aty(n);
  multiply(p.P, state.point.data(), residuals.data());
  multiply(p.A, state.point.data(), residuals.data() + n);
  multiply_transposed(p.A, state.multipliers.data() + n, Aty.data());
  for (Index j = 0; j < n; ++j) residuals[j] += p.c[j] - Aty[j] - state.multipliers[j];
  for (Index k = n; k < length(residuals); ++k) residuals[k] -= state.point[k];
  return residuals;
}

Point point_of(const Problem& p, const State& state) {
  return {{state.point.begin(), state.point.begin() + p.n()},
          {state.multipliers.begin() + p.n(), state.multipliers.end()}};
}

Box active_box(const Box& box, const State& state) {
  Box active = box;
  for (Index k = 0; k < box.linear_size(); ++k) {
    if (box.is_fixed(k)) continue;
    const bool is_active = state.multipliers[k] != 0;
    active.lower[k] = is_active ? state.point[k] : -kInf;
    active.upper[k] = is_active ? state.point[k] : kInf;
  }
  return active;
}

}  // namespace cuprox::admm
