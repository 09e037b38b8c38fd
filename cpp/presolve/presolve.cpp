#include "presolve/presolve.hpp"

#include "cpu/products.hpp"
#include "presolve/reductions/reductions.hpp"
#include "presolve/survey.hpp"
#include "problem/conflict.hpp"

namespace cuprox {
namespace {

using presolve::Workspace;

// Cheapest first, so that a long row is read once for many changes.
void drain_work_lists(Workspace& work) {
  while (work.may_go_on()) {
    if (!work.pending_columns.is_empty()) {
      reduce_column(work, work.pending_columns.pop());
    } else if (!work.short_rows.is_empty()) {
      reduce_row(work, work.short_rows.pop());
    } else if (!work.long_rows.is_empty()) {
      reduce_row(work, work.long_rows.pop());
    } else if (work.changed_columns.is_empty()) {
      return;
    } else {
      while (!work.changed_columns.is_empty()) {
        work.for_each_in_column(work.changed_columns.pop(),
                                [&](Index i, double) { work.revisit_row(i); });
      }
    }
  }
}

void reduce(Workspace& work) {
  drain_work_lists(work);
  if (work.may_go_on()) merge_duplicates(work);
  drain_work_lists(work);
  if (work.may_go_on()) remove_constant_cones(work);
}

void scatter(const Vector& values, const Indices& positions, Vector& into) {
  for (Index k = 0; k < length(positions); ++k) into[positions[k]] = values[k];
}

// z = -A'y, in the original's numbering.
Vector combination_of_rows(const presolve::Remainder& left, const Vector& y) {
  Vector z(left.fixed_values.size());
  if (!left.has_watched_column) return z;
  Vector Aty(left.columns.size());
  multiply_transposed(left.problem.A, y.data(), Aty.data());
  for (Index k = 0; k < length(Aty); ++k) z[left.columns[k]] = -Aty[k];
  return z;
}

// z = Px + c - A'y, likewise.
Vector reduced_costs(const presolve::Remainder& left, const Point& point) {
  Vector z = combination_of_rows(left, point.y);
  if (!left.has_watched_column) return z;
  const Problem& problem = left.problem;
  Vector Px(problem.n());
  if (problem.is_quadratic()) multiply(problem.P, point.x.data(), Px.data());
  for (Index k = 0; k < problem.n(); ++k) z[left.columns[k]] += Px[k] + problem.c[k];
  return z;
}

void undo_farkas(const presolve::History& history, const Problem& original, Vector& y, Vector z) {
  Vector x(original.n());
  history.undo({x.data(), y.data(), z.data(), original.P, true, 0});
}

void undo_ray(const presolve::History& history, const Problem& original, Vector& d) {
  Vector y(original.m()), z(original.n());
  history.undo({d.data(), y.data(), z.data(), original.P, true, 0});
}

}  // namespace

Presolved::Presolved(const Problem& original, Watch& watch) : original_(original) {
  if (crossed_bounds(original) || !presolve::looks_reducible(original, watch)) return;
  Workspace work(original, history_, watch);
  reduce(work);
  if (work.farkas) {
    farkas_ = std::move(work.farkas);
    Vector &y = *farkas_, z(original.n());
    for (Index i = 0; i < original.m(); ++i) {
      if (y[i] != 0) work.for_each_in_row(i, [&](Index j, double a) { z[j] -= a * y[i]; });
    }
    undo_farkas(history_, original, y, std::move(z));
  } else if (work.ray) {
    ray_ = std::move(work.ray);
    undo_ray(history_, original, *ray_);
  } else if (is_worth_extracting(work)) {
    remainder_ = extract_remainder(work, watch);
  }
  if (!remainder_) history_ = {};
}

void Presolved::restore(const Point& reduced, Point& original) const {
  if (!remainder_) {
    original = reduced;
    return;
  }
  Vector &x = original.x, &y = original.y, z = reduced_costs(*remainder_, reduced);
  x = remainder_->fixed_values;
  scatter(reduced.x, remainder_->columns, x);
  y.assign(original_.m(), 0.0);
  scatter(reduced.y, remainder_->rows, y);
  history_.undo({x.data(), y.data(), z.data(), original_.P, false, max_norm(x)});
}

void Presolved::restore_farkas(const Vector& reduced, Vector& original) const {
  if (!remainder_) {
    original = reduced;
    return;
  }
  original.assign(original_.m(), 0.0);
  scatter(reduced, remainder_->rows, original);
  undo_farkas(history_, original_, original, combination_of_rows(*remainder_, reduced));
}

void Presolved::restore_ray(const Vector& reduced, Vector& original) const {
  if (!remainder_) {
    original = reduced;
    return;
  }
  original.assign(original_.n(), 0.0);
  scatter(reduced, remainder_->columns, original);
  undo_ray(history_, original_, original);
}

}  // namespace cuprox
