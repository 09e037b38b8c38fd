// Columns that only take up the slack of a row:  l <= a x_j + rest <= u.
#include "presolve/reductions/activity.hpp"
#include "presolve/reductions/reductions.hpp"

namespace cuprox::presolve {
namespace {

// Undo: x_j moves just enough to put the row within `target`, as far as its bounds allow. `price`
// is the multiple of the row that was taken from the objective.
Snapshot record_slack(Workspace& work, Index i, Index j, double a, Interval target, double price) {
  const Snapshot rest = work.snapshot_row(i, j);
  work.history.record([=, bounds = work.columns[j].bounds](Restoration& point) {
    const Interval needed = (point.datum(target) - rest.dot(point.x)) / a;
    point.x[j] = point.datum(bounds).nearest(needed.nearest(point.x[j]));
    point.z[j] = -a * point.y[i];
    point.y[i] += point.datum(price);
  });
  return rest;
}

// Without a cost, x_j only widens the bounds of the rest.
void absorb_slack(Workspace& work, Index i, Index j, double a) {
  const Row& row = work.rows[i];
  record_slack(work, i, j, a, row.bounds, 0);
  work.set_row_bounds(i, difference(row.bounds, work.columns[j].bounds * a, row.terms));
  work.remove_column(j, 0);
}

// If x_j's bounds never bind, then z_j = 0 and y_i = c_j / a, whose sign says at which bound b the
// row is. Then x_j = (b - rest) / a goes into the objective, and the row goes with it.
bool substitute_if_free(Workspace& work, Index i, Index j, double a) {
  const Row& row = work.rows[i];
  const double price = work.columns[j].cost / a, b = row.bounds.end(-price);
  if (std::isinf(b)) return false;
  const Interval allowed = difference({b, b}, work.columns[j].bounds * a, row.terms);
  if (!allowed.contains(activity_of(work, i, j).range)) return false;

  const Snapshot rest = record_slack(work, i, j, a, {b, b}, price);
  work.remove_row(i);
  work.remove_column(j, 0);
  rest.for_each([&](Index k, double entry) { work.add_cost(k, -price * entry); });
  work.offset += price * b;
  return true;
}

}  // namespace

// Only the widest term of a row can make up for all the others, so only one singleton is tried.
bool remove_column_singleton(Workspace& work, Index i) {
  if (!work.may_snapshot(work.rows[i].length)) return false;
  std::optional<Term> slack, widest;
  double largest = 0, greatest_width = 0;
  work.for_each_in_row(i, [&](Index j, double a) {
    const Column& column = work.columns[j];
    largest = larger(largest, std::abs(a));
    if (!column.is_linear_singleton()) return;
    const double width = std::abs(a) * (column.bounds.upper - column.bounds.lower);
    if (column.cost == 0) {
      slack = {j, a};
    } else if (width > greatest_width || column.bounds.is_everything()) {
      widest = {j, a};
      greatest_width = width;
    }
  });
  if (widest && std::abs(widest->entry) >= kLeastPivot * largest &&
      substitute_if_free(work, i, widest->column, widest->entry)) {
    return true;
  }
  if (slack) absorb_slack(work, i, slack->column, slack->entry);
  work.rows[i].may_have_singleton = slack || widest;
  return slack.has_value();
}

// Every row wants x_j to move the same way, so no undo spoils an earlier one.
void remove_with_its_rows(Workspace& work, Index j) {
  work.for_each_in_column(j, [&](Index i, double a) {
    record_slack(work, i, j, a, work.rows[i].bounds, 0);
    work.remove_row(i);
  });
  work.remove_column(j, 0);
}

}  // namespace cuprox::presolve
