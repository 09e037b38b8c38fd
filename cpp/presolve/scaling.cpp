#include "presolve/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "/root/dev/tune.hpp"
#include "cpu/products.hpp"

namespace cuprox {
namespace {

constexpr double kBalanced = 0.9;  // Ruiz ends once each largest entry is between this and 1

// Folds the sizes in each row of diag(left) M diag(right) into of_row, and likewise for columns.
template <class Fold>
void fold_sizes(const Matrix& M, const Vector& left, const Vector& right, const Fold& fold,
                Vector& of_row, Vector& of_column) {
  for (Index i = 0; i < M.rows; ++i) {
    double folded = 0;
    M.for_each_in_row(i, [&, factor = left[i]](Index j, double a) {
      const double size = std::abs(a) * factor * right[j];
      folded = fold(folded, size);
      of_column[j] = fold(of_column[j], size);
    });
    of_row[i] = std::max(of_row[i], folded);
  }
}

// Returns whether the sizes were all near 1 already.
bool divide_by_roots(Vector& factors, const Vector& sizes) {
  int unbalanced = 0;
  for (Index i = 0; i < length(factors); ++i) {
    const double size = sizes[i] > 0 ? sizes[i] : 1;
    unbalanced |= (size < kBalanced) | (size > 1 / kBalanced);
    factors[i] /= std::sqrt(size);
  }
  return !unbalanced;
}

void scale_matrix(Matrix& M, const Vector& left, const Vector& right, double factor) {
  for (Index i = 0; i < M.rows; ++i) {
    M.for_each_in_row(i, [&, own = left[i]](Index j, double& a) { a *= own * right[j] * factor; });
  }
}

}  // namespace

Scaling ruiz(const Matrix& A, const Matrix& P, double P_weight, int passes, Watch& watch) {
  Scaling s{Vector(A.rows, 1.0), Vector(A.columns, 1.0)};
  if (TUNE(ROWFIRST, 1)) {
    // Rows first, so that the outcome does not depend on how the user scaled them.
    const Vector norms = row_norms(A);
    for (Index i = 0; i < A.rows; ++i) s.row[i] = norms[i] > 0 && (norms[i] < 1e-5 || norms[i] > 1e7) ? 1 / norms[i] : 1;
  }
  for (int pass = 0; pass < TUNE(GEO, 0); ++pass) {
    Vector lo(A.columns, kInf), hi(A.columns, 0);
    for (Index i = 0; i < A.rows; ++i) {
      double l = kInf, h = 0;
      A.for_each_in_row(i, [&](Index j, double a) { if (a == 0) return; a = std::abs(a) * s.column[j]; l = std::min(l, a); h = std::max(h, a); });
      if (h > 0) s.row[i] = 1 / std::sqrt(std::max(l, h * TUNE(GEOCAP, 1e-6)) * h);
      A.for_each_in_row(i, [&](Index j, double a) { if (a == 0) return; a = std::abs(a) * s.row[i]; lo[j] = std::min(lo[j], a); hi[j] = std::max(hi[j], a); });
    }
    for (Index j = 0; j < A.columns; ++j) if (hi[j] > 0) s.column[j] = 1 / std::sqrt(std::max(lo[j], hi[j] * TUNE(GEOCAP, 1e-6)) * hi[j]);
  }
  const auto largest = [](double a, double b) { return std::max(a, b); };
  Vector of_row, of_column;
  for (int pass = 0; pass < passes; ++pass) {
    of_row.assign(A.rows, 0.0);
    of_column.assign(A.columns, 0.0);
    fold_sizes(A, s.row, s.column, largest, of_row, of_column);
    if (P.entries() > 0 && P_weight > 0) {
      Vector weighted = s.column;
      for (double& factor : weighted) factor *= P_weight;
      fold_sizes(P, weighted, s.column, largest, of_column, of_column);
    }
    const bool rows_balanced = divide_by_roots(s.row, of_row);
    if (divide_by_roots(s.column, of_column) && rows_balanced) break;
    watch.spend(Count{A.entries()} + P.entries());
  }
  return s;
}

void pock_chambolle(const Matrix& A, Scaling& s) {
  Vector of_row(A.rows), of_column(A.columns);
  fold_sizes(A, s.row, s.column, std::plus<>(), of_row, of_column);
  divide_by_roots(s.row, of_row);
  divide_by_roots(s.column, of_column);
}

ScaledProblem::ScaledProblem(const Problem& original, Scaling factors, double cost_factor)
    : Problem(original), scaling(std::move(factors)), cost(cost_factor) {
  scale_matrix(A, scaling.row, scaling.column, 1);
  scale_matrix(P, scaling.column, scaling.column, cost);
  for (Index j = 0; j < n(); ++j) {
    c[j] *= cost * scaling.column[j];
    lb[j] /= scaling.column[j];
    ub[j] /= scaling.column[j];
  }
  for (Index i = 0; i < m(); ++i) {
    l[i] *= scaling.row[i];
    u[i] *= scaling.row[i];
  }
}

ScaledProblem equilibrated(const Problem& p, Watch& watch) {
  const Vector curvature = diagonal_of(p.P);
  const double largest = max_norm(curvature);
  Scaling s = ruiz(p.A, p.P, largest > 0 ? TUNE(PW, 1) / largest : 0, TUNE(RUIZ, 10), watch);
  double size = 0;
  for (Index j = 0; j < p.n(); ++j) size += (std::abs(p.c[j]) + curvature[j] * s.column[j]) * s.column[j];
  return {p, std::move(s), size > 0 ? p.n() / size : 1};
}

Point ScaledProblem::scale(Point point) const {
  for (Index j = 0; j < n(); ++j) point.x[j] /= scaling.column[j];
  for (Index i = 0; i < m(); ++i) point.y[i] *= cost / scaling.row[i];
  return point;
}

void ScaledProblem::unscale(Point& point) const {
  for (Index j = 0; j < n(); ++j) point.x[j] *= scaling.column[j];
  for (Index i = 0; i < m(); ++i) point.y[i] *= scaling.row[i] / cost;
}

}  // namespace cuprox
