// Rows, and columns, that are multiples of one another.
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
    if (direction * (own - other) > kLeastContradiction * terms) {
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
// that an error in it is no greater in the other. key_of(line) is empty for a line to leave alone.
template <class Line, class KeyOf, class ForEach, class Reduce>
void reduce_parallel_lines(Workspace& work, const std::vector<Line>& lines, Index positions,
                           const KeyOf& key_of, const ForEach& for_each, const Reduce& reduce) {
  LineTable table(length(lines));
  Vector zeros;
  for (Index line = 0; line < length(lines) && work.may_go_on(); ++line) {
    if (!lines[line].alive || lines[line].length == 0) continue;
    const std::optional<std::uint64_t> key = key_of(line);
    if (!key) continue;
    Index& earlier = table.representative(*key, line);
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

}  // namespace

void merge_duplicate_rows(Workspace& work) {
  const auto for_each = [&](Index i, const auto& visit) { work.for_each_in_row(i, visit); };
  const auto key_of = [&](Index i) -> std::optional<std::uint64_t> {
    if (!work.is_linear(i)) return std::nullopt;
    Fingerprint print;
    for_each(i, [&](Index j, double a) { print.add(j, a); });
    return print.key();
  };
  reduce_parallel_lines(work, work.rows, work.original.n(), key_of, for_each, merge_rows);
}

void merge_duplicate_columns(Workspace& work) {
  Index candidates = 0;
  for (const Column& column : work.columns) candidates += column.alive & !column.curved;
  if (candidates < 2) return;
  std::vector<Fingerprint> prints(work.columns.size());
  for (Index i = 0; i < length(work.rows); ++i) {
    if (work.rows[i].alive)
      work.for_each_in_row(i, [&](Index j, double a) { prints[j].add(i, a); });
  }
  const auto for_each = [&](Index j, const auto& visit) { work.for_each_in_column(j, visit); };
  const auto key_of = [&](Index j) -> std::optional<std::uint64_t> {
    if (work.columns[j].curved) return std::nullopt;
    return prints[j].key();
  };
  reduce_parallel_lines(work, work.columns, work.original.m(), key_of, for_each, compare_columns);
}

}  // namespace cuprox::presolve
