// An equation of two variables, a_j x_j + a_k x_k = b, removes one of them and adds no entries.
#include "presolve/reductions/reductions.hpp"

namespace cuprox::presolve {
namespace {

// The larger entry is the safer pivot, and the shorter column the cheaper to move.
bool is_better_removed(const Workspace& work, Term a, Term b) {
  const Column &first = work.columns[a.column], &second = work.columns[b.column];
  if (first.curved != second.curved) return second.curved;
  if (std::abs(a.entry) != std::abs(b.entry)) return std::abs(a.entry) > std::abs(b.entry);
  return first.length < second.length;
}

}  // namespace

// x_k = shift + factor x_j, and x_j takes on the bounds of x_k.
// Undo: their multiplier goes back to x_k, and y_i is what makes it x_k's reduced cost.
void substitute_doubleton(Workspace& work, Index i) {
  Term kept{}, removed{};
  work.for_each_in_row(i, [&](Index j, double a) { kept = std::exchange(removed, Term{j, a}); });
  if (is_better_removed(work, kept, removed)) std::swap(kept, removed);
  const Index j = kept.column, k = removed.column;
  const Row& row = work.rows[i];
  const Column& gone = work.columns[k];
  const double pivot = removed.entry, shift = row.bounds.lower / pivot;
  const double factor = -kept.entry / pivot;
  const bool is_stable = std::abs(factor) >= kLeastPivot && std::abs(factor) <= 1 / kLeastPivot;
  if (gone.curved || !is_stable || !work.may_snapshot(gone.length)) return;

  const Interval limits = difference(row.bounds, gone.bounds * pivot, row.terms) / kept.entry;
  const Interval lent = work.lend_bounds(j, limits);
  work.remove_row(i);
  const Snapshot column = work.snapshot_column(k);
  work.history.record([=, cost = gone.cost, bounds = gone.bounds](Restoration& point) {
    point.x[k] = point.datum(bounds).nearest(point.datum(shift) + factor * point.x[j]);
    point.z[k] = point.reclaim(j, lent) / factor;
    point.y[i] = (point.datum(cost) - column.dot(point.y) - point.z[k]) / pivot;
  });
  work.substitute(k, shift, factor, j);
}

}  // namespace cuprox::presolve
