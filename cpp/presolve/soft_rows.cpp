#include "presolve/soft_rows.hpp"

#include <algorithm>

#include "cpu/products.hpp"

namespace cuprox {
namespace {

// Calls visit(sign, bound) for each elastic variable of row i; `sign` is its entry in that row.
template <class Visit>
void for_each_elastic(const Problem& p, Index i, const Visit& visit) {
  if (!p.is_soft(i)) return;
  if (p.l[i] > -kInf) visit(1.0, p.l[i]);
  if (p.u[i] < kInf) visit(-1.0, p.u[i]);
}

}  // namespace

Problem with_elastic_variables(const Problem& p) {
  Problem hard{compressed(p.P), p.c,    p.offset, Matrix::zero(0, 0), p.l, p.u, p.lb, p.ub,
               p.maximize,      p.cones};
  for (Index i = 0; i < p.m(); ++i) {
    p.A.for_each_in_row(i, [&](Index j, double a) {
      if (a != 0) hard.A.push(j, a);
    });
    for_each_elastic(p, i, [&](double sign, double) {
      hard.A.push(length(hard.c), sign);
      hard.c.push_back(p.penalty[i]);
      hard.P.end_row();
    });
    hard.A.end_row();
  }
  hard.A.columns = hard.P.columns = length(hard.c);
  hard.lb.resize(hard.c.size(), 0);
  hard.ub.resize(hard.c.size(), kInf);
  return hard;
}

Point with_elastic_values(const Problem& p, Point point) {
  Vector Ax(p.m());
  multiply(p.A, point.x.data(), Ax.data());
  for (Index i = 0; i < p.m(); ++i) {
    for_each_elastic(p, i, [&](double sign, double bound) {
      point.x.push_back(std::max(0.0, sign * (bound - Ax[i])));
    });
  }
  return point;
}

}  // namespace cuprox
