// Rows, and columns, that are multiples of one another.
#include <algorithm>

#include "presolve/reductions/parallel_lines.hpp"
#include "presolve/reductions/reductions.hpp"

namespace cuprox::presolve {
namespace {

// Row k is `ratio` times row i, which takes on its bounds.
// Undo: a multiplier that points at one of those goes back to row k.
void merge_rows(Workspace& work, Index i, Index k, double ratio) {
  Row& row = work.rows[i];
  const Interval limits = work.rows[k].bounds / ratio;
  row.terms += work.rows[k].terms / std::abs(ratio);
  for (const double direction : {-1.0, 1.0}) {
    const double own = row.bounds.end(-direction), other = limits.end(direction);
    const double terms = std::abs(own) + std::abs(other) + row.terms;
    if (is_contradiction(work, i, direction * (own - other), terms)) {
      Vector& y = work.farkas.emplace(work.original.m());
      y[i] = direction;
      y[k] = -direction / ratio;
      return;
    }
  }
  Interval bounds = row.bounds;
  const Interval lent = narrow(bounds, limits);
  work.set_row_bounds(i, bounds);
  work.revisit_row(i);
  work.remove_row(k);
  if (lent.is_everything()) return;
  work.history.record([=](Restoration& point) {
    if (!lent.is_open(-point.y[i])) point.y[k] = std::exchange(point.y[i], 0.0) / ratio;
  });
}

// Column k and its cost are `ratio` times column j's, so x_j can stand for x_j + ratio x_k.
// Undo: x_k is as near to 0 as leaves x_j within its bounds.
void merge_columns(Workspace& work, Index j, Index k, double ratio) {
  Column &kept = work.columns[j], &gone = work.columns[k];
  work.history.record([=, own = kept.bounds, other = gone.bounds](Restoration& point) {
    const Interval needed = (point.datum(own) - point.x[j]) / -ratio;
    point.x[k] = point.datum(other).nearest(needed.nearest(0));
    point.x[j] = point.datum(own).nearest(point.x[j] - ratio * point.x[k]);
    point.z[k] = ratio * point.z[j];
  });
  kept.bounds = difference(kept.bounds, gone.bounds * -ratio);
  kept.watched |= gone.watched;
  work.has_freed_a_variable |= kept.bounds.is_everything();
  work.pending_columns.push(j);
  work.remove_column(k, 0);
}

// Column k is `ratio` times column j, so the move (dx_j, dx_k) = (-ratio, 1) changes no row. If it
// changes the objective, it goes on downhill until a variable meets a bound. If only one of them
// can, that one is fixed there.
void compare_columns(Workspace& work, Index j, Index k, double ratio) {
  const Column &first = work.columns[j], &second = work.columns[k];
  const double slope = settled(second.cost - ratio * first.cost,
                               second.cost_terms + std::abs(ratio) * first.cost_terms);
  if (slope == 0) return merge_columns(work, j, k, ratio);
  const double move_k = slope > 0 ? -1 : 1, move_j = -ratio * move_k;
  const bool j_is_open = first.bounds.is_open(move_j), k_is_open = second.bounds.is_open(move_k);
  if (j_is_open && k_is_open) {
    Vector& d = work.ray.emplace(work.original.n());
    d[j] = move_j;
    d[k] = move_k;
  } else if (j_is_open) {
    fix_column(work, k, second.bounds.end(move_k));
  } else if (k_is_open) {
    fix_column(work, j, first.bounds.end(move_j));
  }
}

// Calls reduce(work, larger, smaller, ratio) on pairs of parallel lines. Keeping the larger means
// that an error in it is no greater in the other. Lines without a fingerprint are left alone.
template <class Line, class ForEach, class Reduce>
void reduce_parallel_lines(Workspace& work, const std::vector<Line>& lines,
                           const std::vector<Fingerprint>& prints, Index positions,
                           const ForEach& for_each, const Reduce& reduce) {
  const auto is_known = [](const Fingerprint& print) { return print.w != 0; };
  LineTable table(std::count_if(prints.begin(), prints.end(), is_known));
  Vector zeros;
  for (Index line = 0; line < length(lines) && work.may_go_on(); ++line) {
    if (!is_known(prints[line])) continue;
    work.spend(1);
    Index& earlier = table.representative(prints[line].key(), line);
    if (earlier == line || lines[earlier].length != lines[line].length) continue;
    zeros.resize(positions);
    const double ratio = ratio_of_lines(line, earlier, for_each, zeros);
    if (ratio == 0) continue;
    if (std::abs(ratio) <= 1) {
      reduce(work, earlier, line, ratio);
    } else {
      reduce(work, line, earlier, 1 / ratio);
    }
    if (!lines[earlier].alive) earlier = line;
  }
}

// Cones' rows, and columns that P touches, get none.
void take_fingerprints(Workspace& work, std::vector<Fingerprint>& of_rows,
                       std::vector<Fingerprint>& of_columns) {
  std::vector<Fingerprint> units(larger(of_rows.size(), of_columns.size()));
  for (Index k = 0; k < length(units); ++k) units[k] = Fingerprint::of_unit(k);
  for (Index i = 0; i < length(of_rows); ++i) {
    if (!work.rows[i].alive) continue;
    work.spend(work.matrix().row_length(i));
    Fingerprint print;
    work.matrix().for_each_in_row(i, [&, unit = units[i]](Index j, double a) {
      print.add(units[j], a);
      of_columns[j].add(unit, a);
    });
    if (work.is_linear(i)) of_rows[i] = print;
  }
  for (Index j = 0; j < length(of_columns); ++j) {
    if (work.columns[j].curved) of_columns[j] = {};
  }
}

}  // namespace

// Parallel columns stay parallel when a duplicate row goes, so one pass fingerprints both.
void merge_duplicates(Workspace& work) {
  const Index m = work.original.m(), n = work.original.n();
  std::vector<Fingerprint> of_rows(m), of_columns(n);
  take_fingerprints(work, of_rows, of_columns);
  const auto in_row = [&](Index i, const auto& visit) { work.for_each_in_row(i, visit); };
  const auto in_column = [&](Index j, const auto& visit) { work.for_each_in_column(j, visit); };
  reduce_parallel_lines(work, work.rows, of_rows, n, in_row, merge_rows);
  reduce_parallel_lines(work, work.columns, of_columns, m, in_column, compare_columns);
}

}  // namespace cuprox::presolve
