// The reductions. Each edits the workspace and records the step that undoes it.
//
// No undo asks whether a bound is active. Each is continuous in x and y, and hands a multiplier to
// whichever row or bound its sign points at, so an inexact point keeps its residuals and its gap.
#pragma once

#include "presolve/workspace.hpp"

namespace cuprox::presolve {

// A pivot below this share of its row's largest entry would magnify errors.
constexpr double kLeastPivot = 1e-3;

struct Term {
  Index column;
  double entry;
};

// rows.cpp: empty, redundant, forcing and singleton rows. It also tries the row for a
// column singleton and as a doubleton equation.
void reduce_row(Workspace& work, Index i);
void remove_constant_cones(Workspace& work);
// Whether missing a bound of row i by this much is more than round-off.
bool is_contradiction(const Workspace& work, Index i, double shortfall, double terms);

// column_singletons.cpp: returns whether a column of row i went.
bool remove_column_singleton(Workspace& work, Index i);
// Removes a column without a cost that can loosen all its rows without limit, and those rows.
void remove_with_its_rows(Workspace& work, Index j);

// doubleton_equations.cpp
void substitute_doubleton(Workspace& work, Index i);

// columns.cpp: fixed, empty and dominated columns.
void reduce_column(Workspace& work, Index j);
void fix_column(Workspace& work, Index j, double value);

// duplicates.cpp
void merge_duplicates(Workspace& work);

}  // namespace cuprox::presolve
