// The range of a row's value over the bounds of its variables.
#pragma once

#include "presolve/workspace.hpp"

namespace cuprox::presolve {

// One end of the range. Infinite terms are counted apart, so that any term can be taken out again.
struct Extreme {
  double sum = 0, terms = 0;
  Index infinite = 0;

  void add(double term, Index times = 1) {
    const bool is_finite = std::abs(term) < kInf;
    const double finite = is_finite ? term : 0.0;
    sum += times * finite;
    terms += times * std::abs(finite);
    infinite += times * !is_finite;
  }
};

struct Activity {
  Extreme least, greatest;
  bool has_column_singleton = false;  // that P does not touch

  const Extreme& end(double direction) const { return direction > 0 ? greatest : least; }
  Interval range() const {
    return {least.infinite ? -kInf : least.sum, greatest.infinite ? kInf : greatest.sum};
  }
  void add(Interval term, Index times = 1) {
    least.add(term.lower, times);
    greatest.add(term.upper, times);
  }
  Activity without(Interval term) const {
    Activity rest = *this;
    rest.add(term, -1);
    return rest;
  }
};

inline Activity activity_of(Workspace& work, Index i, Index but_column = Workspace::kNone) {
  Activity activity;
  work.for_each_in_row(i, [&](Index j, double a) {
    if (j == but_column) return;
    const Column& column = work.columns[j];
    const double p = a * column.bounds.lower, q = a * column.bounds.upper;
    activity.add({smaller(p, q), larger(p, q)});
    activity.has_column_singleton |= (column.length == 1) & !column.curved;
  });
  return activity;
}

}  // namespace cuprox::presolve
