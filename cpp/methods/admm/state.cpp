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

Box box_of(const Problem& p) { return {joined(p.lb, p.l), joined(p.ub, p.u)}; }

State state_at(const Problem& p, const Box& box, const Point* point) {
  const Index n = p.n(), size = n + p.m();
  State state{Vector(size), Vector(size)};
  if (point) {
    std::copy(point->x.begin(), point->x.end(), state.point.begin());
    std::copy(point->y.begin(), point->y.end(), state.multipliers.begin() + n);
    const Vector residuals = residuals_at(p, state);  // the reduced costs, and Ax
    for (Index j = 0; j < n; ++j) {
      const bool is_at_bound = point->x[j] == (residuals[j] > 0 ? p.lb[j] : p.ub[j]);
      state.multipliers[j] = is_at_bound ? residuals[j] : 0;
    }
    std::copy(residuals.begin() + n, residuals.end(), state.point.begin() + n);
  }
  for (Index k = 0; k < size; ++k) state.point[k] = clip(state.point[k], box.lower[k], box.upper[k]);
  return state;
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
  for (Index k = 0; k < length(state.point); ++k) {
    if (box.lower[k] == box.upper[k]) continue;
    const bool is_active = state.multipliers[k] != 0;
    active.lower[k] = is_active ? state.point[k] : -kInf;
    active.upper[k] = is_active ? state.point[k] : kInf;
  }
  return active;
}

}  // namespace cuprox::admm
