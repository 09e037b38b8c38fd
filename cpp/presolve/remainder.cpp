#include "presolve/remainder.hpp"

#include <algorithm>

#include "presolve/workspace.hpp"

namespace cuprox::presolve {
namespace {

constexpr double kLeastGain = 0.01;  // of the rows and columns, or of the entries

template <class Line>
Indices survivors(const std::vector<Line>& lines) {
  Indices kept(lines.size());
  Index count = 0;
  for (Index k = 0; k < length(lines); ++k) {
    kept[count] = k;
    count += lines[k].alive;
  }
  kept.resize(count);
  return kept;
}

void sort_rows(Matrix& A) {
  std::vector<std::pair<Index, double>> entries;
  for (Index i = 0; i < A.rows; ++i) {
    if (std::is_sorted(A.index.begin() + A.start[i], A.index.begin() + A.start[i + 1])) continue;
    entries.clear();
    A.for_each_in_row(i, [&](Index j, double a) { entries.emplace_back(j, a); });
    std::sort(entries.begin(), entries.end(), [](auto a, auto b) { return a.first < b.first; });
    Index at = A.start[i];
    for (const auto& [j, a] : entries) {
      A.index[at] = j;
      A.value[at++] = a;
    }
  }
}

// The given rows of a compressed matrix, in place, without zeros and removed columns.
Matrix compacted(Matrix A, const Indices& rows, const Indices& new_column, Index columns,
                 Watch& watch) {
  Index kept = 0;
  Indices start(rows.size() + 1);
  for (Index r = 0; r < length(rows); ++r) {
    watch.spend(A.row_length(rows[r]));
    A.for_each_in_row(rows[r], [&](Index j, double a) {
      A.index[kept] = new_column[j];
      A.value[kept] = a;
      kept += (a != 0) & (new_column[j] != Workspace::kNone);
    });
    start[r + 1] = kept;
  }
  A.index.resize(kept);
  A.index.shrink_to_fit();
  A.value.resize(kept);
  A.value.shrink_to_fit();
  return {length(rows), columns, std::move(start), std::move(A.index), std::move(A.value)};
}

Matrix densified(const Matrix& A) {
  Matrix D = Matrix::dense(A.rows, A.columns, Vector(std::size_t(A.rows) * A.columns));
  A.for_each([&](Index i, Index j, double a) { D.value[D.start[i] + j] = a; });
  return D;
}

Matrix dense_submatrix(const Matrix& P, const Indices& kept, Watch& watch) {
  Vector values(kept.size() * kept.size());
  double* to = values.data();
  for (Index i : kept) {
    watch.spend(length(kept));
    for (Index j : kept) *to++ = P.value[P.start[i] + j];
  }
  return Matrix::dense(length(kept), length(kept), std::move(values));
}

// With x = (v, f) and f fixed, x'Px/2 = v'P_vv v/2 + (P_vf f)'v + f'P_ff f/2.
void extract_curvature(const Workspace& work, const Indices& kept, const Indices& new_column,
                       Problem& reduced, Watch& watch) {
  const Matrix& P = work.original.P;
  const Vector& f = work.fixed_values;
  bool is_curved = false;
  for (Index j = 0; j < P.rows; ++j) {
    if (!work.columns[j].curved) continue;
    is_curved |= work.columns[j].alive;
    if (f[j] == 0) continue;
    watch.spend(P.row_length(j));
    P.for_each_in_row(j, [&](Index k, double p) {
      if (new_column[k] != Workspace::kNone) reduced.c[new_column[k]] += p * f[j];
      reduced.offset += f[k] * p * f[j] / 2;
    });
  }
  const Index n = length(kept);
  reduced.P = !is_curved     ? Matrix::zero(n, n)
              : P.is_dense() ? dense_submatrix(P, kept, watch)
                             : compacted(P, kept, new_column, n, watch);
}

void extract_rows(const Workspace& work, const Indices& kept, Problem& reduced) {
  reduced.l.resize(kept.size());
  reduced.u.resize(kept.size());
  for (Index r = 0; r < length(kept); ++r) {
    reduced.l[r] = work.rows[kept[r]].bounds.lower;
    reduced.u[r] = work.is_linear(kept[r]) ? work.rows[kept[r]].bounds.upper : kInf;
  }
  auto first = kept.begin();
  for (const Cone& cone : work.original.cones) {
    if (!work.rows[cone.first_row].alive) continue;
    first = std::find(first, kept.end(), cone.first_row);
    reduced.cones.push_back({Index(first - kept.begin()), cone.size});
  }
}

}  // namespace

bool is_worth_extracting(const Workspace& work) {
  const Problem& original = work.original;
  Count lines = 0, entries = 0;
  for (const Column& column : work.columns) lines += !column.alive;
  for (Index i = 0; i < original.m(); ++i) {
    lines += !work.rows[i].alive;
    entries += original.A.row_length(i) - work.rows[i].length;
  }
  // A variable split as x+ - x- leaves the dual no interior, so merging even one is a gain.
  return work.has_freed_a_variable || lines > kLeastGain * (Count{original.m()} + original.n()) ||
         (!original.A.is_dense() &&
          entries > kLeastGain * (Count{original.A.entries()} + original.P.entries()));
}

Remainder extract_remainder(Workspace& work, Watch& watch) {
  Matrix A = work.release_matrix();
  Remainder left;
  left.rows = survivors(work.rows);
  left.columns = survivors(work.columns);
  const Index n = length(left.columns);

  Problem& reduced = left.problem;
  reduced.maximize = work.original.maximize;
  reduced.offset = work.offset;
  for (Vector* v : {&reduced.c, &reduced.lb, &reduced.ub}) v->resize(n);
  Indices new_column(work.columns.size(), Workspace::kNone);
  for (Index k = 0; k < n; ++k) {
    const Column& column = work.columns[left.columns[k]];
    new_column[left.columns[k]] = k;
    reduced.c[k] = column.cost;
    reduced.lb[k] = column.bounds.lower;
    reduced.ub[k] = column.bounds.upper;
    left.has_watched_column |= column.watched;
  }
  extract_rows(work, left.rows, reduced);
  reduced.A = compacted(std::move(A), left.rows, new_column, n, watch);
  if (work.original.A.is_dense()) {
    reduced.A = densified(reduced.A);
  } else {
    sort_rows(reduced.A);
  }
  extract_curvature(work, left.columns, new_column, reduced, watch);
  left.fixed_values = std::move(work.fixed_values);
  return left;
}

}  // namespace cuprox::presolve
