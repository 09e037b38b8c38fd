#include "methods/ipm/inequalities.hpp"

#include <algorithm>

#include "cpu/loops.hpp"
#include "cpu/products.hpp"

namespace cuprox::ipm {
namespace {

// The most that d shrinks an entry of v, as a share of it.
double steepest_fall(const double* v, const double* d, Index size) {
  return cpu::vectorised(
      [=] { return cpu::max_range(0, size, [=](Index k) { return -d[k] / v[k]; }); });
}

}  // namespace

void advance(Variables& point, const Variables& direction, StepLengths steps) {
  add_multiple(point.x, steps.primal, direction.x);
  add_multiple(point.t, steps.primal, direction.t);
  add_multiple(point.y, steps.dual, direction.y);
  add_multiple(point.z, steps.dual, direction.z);
}

Inequalities::Inequalities(const Problem& p) {
  const auto add = [&](Index k, double side, double value) {
    at.push_back(k);
    sign.push_back(side);
    bound.push_back(value);
  };
  for (Index k = 0; k < p.n() + p.linear_rows(); ++k) {
    const double lower = k < p.n() ? p.lb[k] : p.l[k - p.n()];
    const double upper = k < p.n() ? p.ub[k] : p.u[k - p.n()];
    if (lower == upper) {
      equalities.push_back(k);
      equal_to.push_back(lower);
      continue;
    }
    if (lower > -kInf) add(k, 1, lower);
    if (upper < kInf) add(k, -1, upper);
  }
  bounds = size();
  first_on_rows = static_cast<Index>(std::lower_bound(at.begin(), at.end(), p.n()) - at.begin());
  for (const Cone& cone : p.cones) {
    cones.push_back({size(), cone.size});
    for (Index i = cone.first_row; i < cone.end_row(); ++i) add(p.n() + i, 1, p.l[i]);
  }
}

void Inequalities::add_multipliers(const Vector& z, Vector& sums) const {
  for (Index b = 0; b < size(); ++b) sums[at[b]] += sign[b] * z[b];
}

StepLengths Inequalities::steps_to_boundary(const Variables& point,
                                            const Variables& direction) const {
  const auto longest = [&](const Vector& v, const Vector& d) {
    double step = 1 / steepest_fall(v.data(), d.data(), bounds);
    for (const auto& [first, size] : cones)
      step = std::min(step, step_to_cone_boundary(&v[first], &d[first], size));
    return step;
  };
  return {longest(point.t, direction.t), longest(point.z, direction.z)};
}

double Inequalities::mean_complementarity(const Variables& point, const Variables& direction,
                                          StepLengths steps) const {
  const auto product = [steps, t = point.t.data(), z = point.z.data(), dt = direction.t.data(),
                        dz = direction.z.data()](Index b) {
    return Sums<1>{{(t[b] + steps.primal * dt[b]) * (z[b] + steps.dual * dz[b])}};
  };
  return cpu::reduce(size(), product).of[0] / std::max(1, degree());
}

}  // namespace cuprox::ipm
