// The problem while it is being reduced. Rows and columns keep their original numbers.
#pragma once

#include <optional>

#include "base/watch.hpp"
#include "presolve/history.hpp"
#include "presolve/work_list.hpp"

namespace cuprox::presolve {

// Whether P touches x_j. A convex P has an empty row wherever its diagonal is zero.
inline bool is_curved(const Matrix& P, Index j) {
  return P.is_dense() ? P.value[P.start[j] + j] != 0 : P.row_length(j) > 0;
}

struct Row {
  Interval bounds;   // on a cone's row both are l, so that it shifts and locks as an equation does
  double terms = 0;  // the size of what has been subtracted from the bounds
  Index length = 0;
  bool alive = true;
  bool may_have_singleton = false;  // a column with no other entry, which P does not touch
  bool is_shuffled = false;         // its entries may be out of order
};

struct Column {
  Interval bounds;  // once it is removed, both are the value that its undo starts from
  double cost, cost_terms;
  Index length = 0;
  Index down_locks = 0, up_locks = 0;  // the rows that may stop a move in each direction
  Index row_xor = 0;                   // of its rows' numbers, so it names a singleton's row
  bool alive = true;
  bool curved = false;   // P touches it
  bool watched = false;  // some undo step reads its reduced cost

  // Counts the entry a of row i in (+1) or out (-1).
  void count(Index i, Interval row_bounds, double a, Index change) {
    const Index from_below = row_bounds.has_lower(), from_above = row_bounds.has_upper();
    const Index swapped = (a < 0) * (from_above - from_below);
    length += change;
    down_locks += change * (from_below + swapped);
    up_locks += change * (from_above - swapped);
    row_xor ^= i;
  }
  bool is_linear_singleton() const { return (length == 1) & !curved; }
  bool is_locked(double direction) const { return (direction > 0 ? up_locks : down_locks) > 0; }
};

// A is stored by rows, and no row ever grows: an erased entry becomes a zero. Each column is a
// linked list through those entries. Until a reduction needs either, the original is read in place.
//
// Every edit keeps lengths and locks right, and lists the rows and columns worth another look.
class Workspace {
 public:
  Workspace(const Problem& problem, History& steps, Watch& watch);

  const Problem& original;
  History& history;
  std::vector<Row> rows;
  std::vector<Column> columns;
  double offset;
  bool has_freed_a_variable = false;
  std::optional<Vector> farkas, ray;  // for the problem at this stage; either ends presolve

  WorkList pending_columns, short_rows, long_rows;
  WorkList changed_columns;  // their bounds moved, so their rows are worth another look

  bool is_linear(Index i) const { return i < linear_rows_; }
  // Work and snapshots are each capped at a multiple of the problem's size.
  bool may_go_on() const { return work_left_ > 0 && !farkas && !ray; }
  bool may_snapshot(Index entries) const { return entries <= snapshot_room_; }

  // Calls visit(column, value) for each entry.
  template <class Visit>
  void for_each_in_row(Index i, Visit&& visit) {
    spend(A_->row_length(i));
    A_->for_each_in_row(i, [&](Index j, double a) {
      if (a != 0) visit(j, a);
    });
  }
  // Calls visit(row, value) for each entry.
  template <class Visit>
  void for_each_in_column(Index j, Visit&& visit) {
    for_each_position(j, [&](Index at) { visit(links_[at].row, edited_.value[at]); });
  }

  // A as it is now, with zeros for erased entries. Whoever reads it reports the work.
  const Matrix& matrix() const { return *A_; }
  void spend(Count work) {
    work_left_ -= work + 1;
    watch_.spend(work + 1);
  }

  Snapshot snapshot_row(Index i, Index but_column = kNone);
  Snapshot snapshot_column(Index j);

  void revisit_row(Index i);
  void set_row_bounds(Index i, Interval bounds);
  // Returns the ends that moved, which the caller's undo must reclaim.
  Interval lend_bounds(Index j, Interval limits);
  void add_cost(Index j, double amount);
  void remove_row(Index i);
  // Puts x_j = value into the rows and the linear objective.
  void remove_column(Index j, double value);
  // Puts x_k = shift + factor x_j into the rows and the linear objective.
  void substitute(Index k, double shift, double factor, Index j);

  // Frees the columns' lists, after which only rows can be read.
  void unlink() { links_.reset(); }

  static constexpr Index kNone = -1;

 private:
  struct Link {
    Index row, next;
  };

  // Also unlinks the erased entries that it meets.
  template <class Visit>
  void for_each_position(Index j, Visit&& visit) {
    if (columns[j].length == 0) return;
    make_editable();
    spend(columns[j].length);
    for (Index* link = &first_[j]; *link != kNone;) {
      const Index at = *link;
      if (edited_.value[at] == 0) {
        *link = links_[at].next;
      } else {
        visit(at);
        link = &links_[at].next;
      }
    }
  }

  void make_editable() {
    if (A_ != &edited_) copy_and_link();
  }
  void copy_and_link();
  template <class ForEach>
  Snapshot snapshot(Index most, const ForEach& for_each);
  void revisit_column(Index j);
  void erase(Index i, Index j, double& a);
  void shift_row(Index i, double amount);
  bool is_located(Index i, Index j) const;
  void locate(Index j, Index in_rows_of);

  Watch& watch_;
  Index linear_rows_;
  Count work_left_, snapshot_room_;
  const Matrix* A_;
  Matrix edited_;
  std::unique_ptr<Link[]> links_;  // one for each entry
  Indices first_;                  // each column's first entry
  Indices located_;                // one entry of each row: see locate()
};

}  // namespace cuprox::presolve
