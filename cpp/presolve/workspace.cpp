#include "presolve/workspace.hpp"

namespace cuprox::presolve {
namespace {

constexpr Count kMostPasses = 40;  // over the problem, in all; ordinary ones need under ten
constexpr Index kShortRow = 2;     // cheap to examine, and likely to go

}  // namespace

Workspace::Workspace(const Problem& problem, History& steps, Watch& watch)
    : original(problem),
      history(steps),
      fixed_values(problem.n()),
      offset(problem.offset),
      pending_columns(problem.n()),
      short_rows(problem.m()),
      long_rows(problem.m()),
      changed_columns(problem.n()),
      watch_(watch),
      linear_rows_(problem.linear_rows()),
      A_(&problem.A) {
  snapshot_room_ = Count{problem.A.entries()} + problem.m() + problem.n();
  work_left_ = kMostPasses * snapshot_room_;
  columns.reserve(problem.n());
  for (Index j = 0; j < problem.n(); ++j) {
    columns.push_back({{problem.lb[j], problem.ub[j]}, problem.c[j], std::abs(problem.c[j])});
    // A convex P has an empty row wherever its diagonal is zero.
    const Matrix& P = problem.P;
    columns[j].curved = P.is_dense() ? P.value[P.start[j] + j] != 0 : P.row_length(j) > 0;
    pending_columns.push(j);
  }
  rows.reserve(problem.m());
  for (Index i = 0; i < problem.m(); ++i) {
    Row row{{problem.l[i], is_linear(i) ? problem.u[i] : problem.l[i]}};
    for_each_in_row(i, [&](Index j, double a) {
      ++row.length;
      ++columns[j].length;
      count_locks(row.bounds, j, a, +1);
    });
    rows.push_back(row);
    revisit_row(i);
  }
}

void Workspace::copy_and_link() {
  edited_ = original.A.is_dense() ? compressed(original.A) : original.A;
  A_ = &edited_;
  links_.reset(new Link[edited_.entries()]);
  first_.assign(original.n(), kNone);
  for (Index i = original.m() - 1; i >= 0; --i) {
    spend(edited_.row_length(i));
    for (Index at = edited_.start[i + 1] - 1; at >= edited_.start[i]; --at) {
      links_[at] = {i, std::exchange(first_[edited_.index[at]], at)};
    }
  }
}

Matrix Workspace::release_matrix() {
  links_.reset();
  return A_ == &edited_ ? std::move(edited_) : compressed(original.A);
}

template <class ForEach>
Snapshot Workspace::snapshot(Index most, const ForEach& for_each) {
  Index* index = history.allocate<Index>(most);
  double* value = history.allocate<double>(most);
  Index size = 0;
  for_each([&](Index k, double a) {
    index[size] = k;
    value[size++] = a;
  });
  snapshot_room_ -= size;
  return {index, value, size};
}

Snapshot Workspace::snapshot_row(Index i, Index but_column) {
  return snapshot(rows[i].length, [&](const auto& keep) {
    for_each_in_row(i, [&](Index j, double a) {
      if (j != but_column) keep(j, a);
    });
  });
}

Snapshot Workspace::snapshot_column(Index j) {
  return snapshot(columns[j].length, [&](const auto& keep) { for_each_in_column(j, keep); });
}

void Workspace::count_locks(Interval row_bounds, Index j, double a, Index change) {
  const bool below = row_bounds.has_lower(), above = row_bounds.has_upper(), rises = a > 0;
  columns[j].down_locks += change * ((rises & below) | (!rises & above));
  columns[j].up_locks += change * ((rises & above) | (!rises & below));
}

void Workspace::erase(Index i, Index j, double& a) {
  count_locks(rows[i].bounds, j, std::exchange(a, 0.0), -1);
  --rows[i].length;
  Column& column = columns[j];
  --column.length;
  if (!column.alive) return;
  if (column.length == 1) changed_columns.push(j);
  if (column.down_locks == 0 || column.up_locks == 0) pending_columns.push(j);
}

void Workspace::revisit_row(Index i) {
  if (is_linear(i)) (rows[i].length <= kShortRow ? short_rows : long_rows).push(i);
}

void Workspace::set_row_bounds(Index i, Interval bounds) {
  const Interval before = std::exchange(rows[i].bounds, bounds);
  if (before.has_lower() == bounds.has_lower() && before.has_upper() == bounds.has_upper()) return;
  for_each_in_row(i, [&](Index j, double a) {
    count_locks(before, j, a, -1);
    count_locks(bounds, j, a, +1);
    if (columns[j].down_locks == 0 || columns[j].up_locks == 0) pending_columns.push(j);
  });
}

void Workspace::shift_row(Index i, double amount) {
  if (amount == 0) return;
  Row& row = rows[i];
  row.terms += std::abs(amount);
  row.bounds = {settled(row.bounds.lower - amount, row.terms),
                settled(row.bounds.upper - amount, row.terms)};
}

Interval Workspace::lend_bounds(Index j, Interval limits) {
  const Interval lent = narrow(columns[j].bounds, limits);
  if (!lent.is_everything()) {
    columns[j].watched = true;
    pending_columns.push(j);
    changed_columns.push(j);
  }
  return lent;
}

void Workspace::add_cost(Index j, double amount) {
  if (amount == 0) return;
  Column& column = columns[j];
  column.cost_terms += std::abs(amount);
  column.cost = settled(column.cost + amount, column.cost_terms);
  pending_columns.push(j);
  if (column.length == 1) changed_columns.push(j);
}

void Workspace::remove_row(Index i) {
  rows[i].alive = false;
  if (rows[i].length == 0) return;
  make_editable();
  spend(edited_.row_length(i));
  edited_.for_each_in_row(i, [&](Index j, double& a) {
    if (a != 0) erase(i, j, a);
  });
}

void Workspace::remove_column(Index j, double value) {
  columns[j].alive = false;
  fixed_values[j] = value;
  offset += columns[j].cost * value;
  for_each_position(j, [&](Index at) {
    const Index i = links_[at].row;
    shift_row(i, edited_.value[at] * value);
    erase(i, j, edited_.value[at]);
    revisit_row(i);
  });
}

// Points located_[i] at column j's entry, if it has one, in each row i of another column. It walks
// column j or searches those rows, whichever is shorter.
void Workspace::locate(Index j, Index in_rows_of) {
  if (located_.empty()) located_ = edited_.start;
  Count search = 0;
  for_each_in_column(in_rows_of, [&](Index i, double) { search += edited_.row_length(i); });
  if (search >= columns[j].length) {
    return for_each_position(j, [&](Index at) { located_[links_[at].row] = at; });
  }
  spend(search);
  for_each_in_column(in_rows_of, [&](Index i, double) {
    for (Index at = edited_.start[i]; at < edited_.start[i + 1]; ++at) {
      if (edited_.index[at] == j && edited_.value[at] != 0) located_[i] = at;
    }
  });
}

// Each entry of column k is added to column j's entry in its row, or else becomes that entry.
void Workspace::substitute(Index k, double shift, double factor, Index j) {
  make_editable();
  locate(j, k);
  columns[k].alive = false;
  offset += columns[k].cost * shift;
  add_cost(j, columns[k].cost * factor);
  for (Index at = first_[k], next; at != kNone; at = next) {
    next = links_[at].next;
    const Index i = links_[at].row;
    const double a = edited_.value[at];
    if (a == 0) continue;
    shift_row(i, a * shift);
    erase(i, k, edited_.value[at]);
    double sum = a * factor;
    if (double& own = edited_.value[located_[i]]; own != 0 && edited_.index[located_[i]] == j) {
      sum = difference(own, -sum);
      erase(i, j, own);
    }
    if (sum != 0) {
      edited_.index[at] = j;
      edited_.value[at] = sum;
      links_[at].next = std::exchange(first_[j], at);
      ++rows[i].length;
      ++columns[j].length;
      count_locks(rows[i].bounds, j, sum, +1);
    }
    revisit_row(i);
  }
}

}  // namespace cuprox::presolve
