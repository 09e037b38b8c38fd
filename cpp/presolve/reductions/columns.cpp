// Columns whose value is known.
#include "presolve/reductions/reductions.hpp"

namespace cuprox::presolve {
namespace {

// The objective falls, or stays level, in a direction that no row stops.
void push_column(Workspace& work, Index j, double direction) {
  const Column& column = work.columns[j];
  if (!column.bounds.is_open(direction)) {
    fix_column(work, j, column.bounds.end(direction));
  } else if (column.cost == 0) {
    remove_with_its_rows(work, j);
  } else {
    work.ray.emplace(work.original.n())[j] = direction;
  }
}

void reduce_linear_column(Workspace& work, Index j) {
  const Column& column = work.columns[j];
  if (column.cost == 0 && column.length == 0) return fix_column(work, j, column.bounds.nearest(0));
  for (const double direction : {-1.0, 1.0}) {
    if (!column.is_locked(direction) && column.cost * direction <= 0) {
      return push_column(work, j, direction);
    }
  }
}

// x_j has the objective p x^2 / 2 + c x to itself. It takes the best value within its bounds unless
// a row could gain by moving it from there.
void reduce_separable_column(Workspace& work, Index j, double p) {
  const Column& column = work.columns[j];
  const double best = column.bounds.nearest(-column.cost / p);
  const bool may_need_more = column.down_locks > 0 && best < column.bounds.upper;
  const bool may_need_less = column.up_locks > 0 && best > column.bounds.lower;
  if (!may_need_more && !may_need_less && std::abs(best) < kInfiniteBound) {
    fix_column(work, j, best);
  }
}

}  // namespace

// Undo: z_j = (Px)_j + c_j - a_j'y. Curved columns are only ever fixed, so their x is complete.
void fix_column(Workspace& work, Index j, double value) {
  if (work.columns[j].watched) {
    const Snapshot column = work.snapshot_column(j);
    work.history.record([=, cost = work.columns[j].cost](Restoration& point) {
      double gradient = cost;
      point.P.for_each_in_row(j, [&](Index k, double p) { gradient += p * point.x[k]; });
      point.z[j] = point.datum(gradient) - column.dot(point.y);
    });
  }
  work.remove_column(j, value);
}

void reduce_column(Workspace& work, Index j) {
  const Column& column = work.columns[j];
  const Matrix& P = work.original.P;
  if (!column.alive) return;
  if (column.bounds.is_point()) {
    fix_column(work, j, column.bounds.lower);
  } else if (!column.curved) {
    reduce_linear_column(work, j);
  } else if (P.row_length(j) == 1) {
    reduce_separable_column(work, j, P.value[P.start[j]]);
  }
}

}  // namespace cuprox::presolve
