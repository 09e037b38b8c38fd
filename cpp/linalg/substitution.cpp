#include "linalg/substitution.hpp"

#include <algorithm>

#include "cpu/threads.hpp"
#include "linalg/underflow.hpp"

namespace cuprox {
namespace {

// A thread's share of a panel must have this many entries to repay handing it over.
constexpr Count kMinSharedEntries = 16384;

template <class Work>
void in_parts(int parts, const Work& work) {
  cpu::in_parallel(parts, [&](int part) {
    const FlushUnderflow flush;
    work(part);
  });
}

template <Index Length>
void forward_run(const Factor& factor, const Run& run, double* x) {
  const double* column = factor.values.get() + run.values;
  const Index* rows = factor.pattern.rows.data() + run.rows;
  for (Index j = run.first; j < run.end; ++j, column += 1 + Length, rows += Length) {
    const double y = x[j];
    for (Index r = 0; r < Length; ++r) x[rows[r]] -= column[1 + r] * y;
  }
}

template <Index Length>
void backward_run(const Factor& factor, const Run& run, double* x) {
  const Count columns = run.end - run.first;
  const double* column = factor.values.get() + run.values + columns * (1 + Length);
  const Index* rows = factor.pattern.rows.data() + run.rows + columns * Length;
  for (Index j = run.end - 1; j >= run.first; --j) {
    column -= 1 + Length;
    rows -= Length;
    double sum = x[j] * column[0];
    // The first row comes last, since it is the likeliest to be still on its way.
    for (Index r = Length - 1; r >= 0; --r) sum -= column[1 + r] * x[rows[r]];
    x[j] = sum;
  }
}

// Solves with the unit triangle of the columns from j of L.
template <Index Size>
void forward_triangle(const blas::Input& L, Index j, const double* b, double* y) {
  for (Index r = 0; r < Size; ++r) {
    y[r] = b[r];
    for (Index c = 0; c < r; ++c) y[r] -= L.column(j + c)[j + r] * y[c];
  }
}

// x <- inverse(T') (inverse(D) x - sum), for the same triangle T.
template <Index Size>
void backward_triangle(const blas::Input& L, Index j, const double* sum, double* x) {
  double solved[Size];
  for (Index c = Size - 1; c >= 0; --c) {
    const double* column = L.column(j + c) + j;
    solved[c] = x[c] * column[c] - sum[c];
    for (Index r = Size - 1; r > c; --r) solved[c] -= column[r] * solved[r];
  }
  for (Index c = 0; c < Size; ++c) x[c] = solved[c];
}

// A panel this narrow reads x in place; a wider one gathers its rows first.
constexpr Index kMaxNarrowWidth = 4;

template <Index Width>
void forward_narrow(const blas::Input& L, const Index* rows, double* x) {
  double y[Width];
  forward_triangle<Width>(L, 0, x + rows[0], y);
  for (Index c = 1; c < Width; ++c) x[rows[0] + c] = y[c];
  Index i = Width;
  for (; i + Pack::kSize <= L.rows; i += Pack::kSize) {
    Pack sum = Pack::load(L.data + i) * y[0];
    for (Index c = 1; c < Width; ++c) sum += Pack::load(L.column(c) + i) * y[c];
    for (Index k = 0; k < Pack::kSize; ++k) x[rows[i + k]] -= sum.lane[k];
  }
  for (; i < L.rows; ++i) {
    double sum = x[rows[i]];
    for (Index c = 0; c < Width; ++c) sum -= L.column(c)[i] * y[c];
    x[rows[i]] = sum;
  }
}

template <Index Width>
void backward_narrow(const blas::Input& L, const Index* rows, double* x) {
  Pack packs[Width] = {};
  Index i = L.rows - Pack::kSize;
  for (; i >= Width; i -= Pack::kSize) {
    const Pack known{{x[rows[i]], x[rows[i + 1]], x[rows[i + 2]], x[rows[i + 3]]}};
    for (Index c = 0; c < Width; ++c) packs[c] += Pack::load(L.column(c) + i) * known;
  }
  double sum[Width];
  for (Index c = 0; c < Width; ++c) sum[c] = packs[c].sum();
  for (i += Pack::kSize - 1; i >= Width; --i) {
    for (Index c = 0; c < Width; ++c) sum[c] += L.column(c)[i] * x[rows[i]];
  }
  backward_triangle<Width>(L, 0, sum, x + rows[0]);
}

// t <- t - L y, in the rows `first` to `end` - 1 rounded up to whole packs, and the columns from j.
template <Index Size>
void subtract_columns(const blas::Input& L, Index j, const double* y, Index first, Index end,
                      double* t) {
  for (Index i = first; i < end; i += Pack::kSize) {
    Pack rest = Pack::load(t + i);
    for (Index c = 0; c < Size; ++c) rest -= Pack::load(L.column(j + c) + i) * y[c];
    rest.store(t + i);
  }
}

// sum <- L't, in the rows from `first` and the columns from j. Past L's rows, t holds zeros.
template <Index Size>
void multiply_columns(const blas::Input& L, Index j, Index first, const double* t, double* sum) {
  Pack packs[Size] = {};
  // Upwards, since the first rows of t have only just been solved for.
  for (Index i = first + (L.rows - first + Pack::kSize - 1) / Pack::kSize * Pack::kSize;
       i > first;) {
    i -= Pack::kSize;
    const Pack known = Pack::load(t + i);
    for (Index c = 0; c < Size; ++c) packs[c] += Pack::load(L.column(j + c) + i) * known;
  }
  for (Index c = 0; c < Size; ++c) sum[c] = packs[c].sum();
}

void forward_wide(const blas::Input& L, const Index* rows, double* x, double* t) {
  for (Index i = 0; i < L.rows; ++i) t[i] = x[rows[i]];
  for_each_group(L.columns, [&](Index j, auto size) {
    double y[size];
    forward_triangle<size>(L, j, t + j, y);
    for (Index c = 0; c < size; ++c) t[j + c] = y[c];
    subtract_columns<size>(L, j, y, j + size, L.rows, t);
  });
  for (Index i = 0; i < L.rows; ++i) x[rows[i]] = t[i];
}

void backward_wide(const blas::Input& L, const Index* rows, double* x, double* t) {
  for (Index i = 0; i < L.rows; ++i) t[i] = x[rows[i]];
  Pack{}.store(t + L.rows);
  for_each_group_backwards(L.columns, [&](Index j, auto size) {
    double sum[size];
    multiply_columns<size>(L, j, j + size, t, sum);
    backward_triangle<size>(L, j, sum, t + j);
  });
  std::copy_n(t, L.columns, x + rows[0]);
}

// The rows `first` to `end` - 1 of a panel, all below its diagonal block: x <- x - L y.
void forward_below(const blas::Input& L, const Index* rows, Index first, Index end, double* x,
                   double* t) {
  for (Index i = first; i < end; ++i) t[i] = x[rows[i]];
  for_each_group(L.columns, [&](Index j, auto size) {
    double y[size];
    std::copy_n(x + rows[j], size, y);
    subtract_columns<size>(L, j, y, first, end, t);
  });
  for (Index i = first; i < end; ++i) x[rows[i]] = t[i];
}

// The columns `first` to `end` - 1 of a panel, below its diagonal block: y <- y - D L't.
void backward_below(const blas::Input& L, const double* D, Index first, Index end, const double* t,
                    double* y) {
  for_each_group_backwards(end - first, [&](Index offset, auto size) {
    const Index j = first + offset;
    double sum[size];
    multiply_columns<size>(L, j, L.columns, t, sum);
    for (Index c = 0; c < size; ++c) y[j + c] -= D[j + c] * sum[c];
  });
}

// Where the share of one of several parts begins, in whole packs.
Index share_start(Index count, int part, int parts) {
  return part == parts
             ? count
             : static_cast<Index>(Count{count} * part / parts) / Pack::kSize * Pack::kSize;
}

int parts_for(const Panel& panel, int threads) {
  if (threads == 1) return 1;
  const Count below = Count{panel.height - panel.width} * panel.width;
  return static_cast<int>(std::clamp<Count>(below / kMinSharedEntries, 1, threads));
}

}  // namespace

Substitution::Substitution(const Factor& factor, int threads) : factor_(factor), threads_(threads) {
  const Layout& layout = factor.layout;
  Index height = 0;
  for (const Panel& panel : layout.panels) height = std::max(height, panel.height);
  workers_.resize(std::max(1, layout.branches()));
  for (Worker& worker : workers_) {
    worker.gathered.resize(height + Pack::kSize);
    worker.x.resize(layout.columns());
  }
}

void Substitution::forward_shared(const Panel& panel, double* x, double* t, int parts) const {
  const Index below = panel.height - panel.width;
  in_parts(parts, [&](int part) {
    with_packs([&] {
      forward_below(factor_.block(panel), factor_.rows(panel),
                    panel.width + share_start(below, part, parts),
                    panel.width + share_start(below, part + 1, parts), x, t);
    });
  });
}

void Substitution::backward_shared(const Panel& panel, double* x, double* t, int parts) const {
  const Index* rows = factor_.rows(panel);
  for (Index i = panel.width; i < panel.height; ++i) t[i] = x[rows[i]];
  std::fill_n(t + panel.height, Pack::kSize, 0.0);
  in_parts(parts, [&](int part) {
    with_packs([&] {
      backward_below(factor_.block(panel), &factor_.pivots[panel.first],
                     share_start(panel.width, part, parts),
                     share_start(panel.width, part + 1, parts), t, x + panel.first);
    });
  });
}

void Substitution::forward(const Region& region, Worker& worker, int threads) const {
  double *const x = worker.x.data(), *const t = worker.gathered.data();
  with_packs([&] {
    for (Index k = region.first_run; k < region.end_run; ++k) {
      const Run& run = factor_.layout.runs[k];
      with_constant<0, kMaxLightLength>(run.length,
                                        [&](auto size) { forward_run<size>(factor_, run, x); });
    }
    for (Index p = region.first_panel; p < region.end_panel; ++p) {
      const Panel& panel = factor_.layout.panels[p];
      const blas::Input L = factor_.block(panel);
      const Index* rows = factor_.rows(panel);
      if (panel.width <= kMaxNarrowWidth) {
        with_constant<1, kMaxNarrowWidth>(panel.width,
                                          [&](auto width) { forward_narrow<width>(L, rows, x); });
        continue;
      }
      const int parts = parts_for(panel, threads);
      forward_wide(L.block(0, 0, parts > 1 ? L.columns : L.rows, L.columns), rows, x, t);
      if (parts > 1) forward_shared(panel, x, t, parts);
    }
  });
}

void Substitution::backward(const Region& region, Worker& worker, int threads) const {
  double *const x = worker.x.data(), *const t = worker.gathered.data();
  with_packs([&] {
    for (Index p = region.end_panel - 1; p >= region.first_panel; --p) {
      const Panel& panel = factor_.layout.panels[p];
      const blas::Input L = factor_.block(panel);
      const Index* rows = factor_.rows(panel);
      if (panel.width <= kMaxNarrowWidth) {
        with_constant<1, kMaxNarrowWidth>(panel.width,
                                          [&](auto width) { backward_narrow<width>(L, rows, x); });
        continue;
      }
      const int parts = parts_for(panel, threads);
      if (parts > 1) backward_shared(panel, x, t, parts);
      backward_wide(L.block(0, 0, parts > 1 ? L.columns : L.rows, L.columns), rows, x, t);
    }
    for (Index k = region.end_run - 1; k >= region.first_run; --k) {
      const Run& run = factor_.layout.runs[k];
      with_constant<0, kMaxLightLength>(run.length,
                                        [&](auto size) { backward_run<size>(factor_, run, x); });
    }
  });
}

void Substitution::solve(double* b) {
  const Layout& layout = factor_.layout;
  const Region& top = layout.top();
  const Index* const order = layout.order.data();
  const Index branches = layout.branches();
  const auto read = [&](const Region& region, double* x) {
    for (Index j = region.first; j < region.end; ++j) x[j] = b[order[j]];
  };
  const auto backward_into_b = [&](const Region& region, Worker& worker, int threads) {
    double* const x = worker.x.data();
    backward(region, worker, threads);
    for (Index j = region.first; j < region.end; ++j) b[order[j]] = x[j];
  };

  const FlushUnderflow flush;
  double* const x = workers_[0].x.data();
  read(top, x);
  if (branches > 0) {
    in_parts(branches, [&](int k) {
      Worker& worker = workers_[k];
      if (k > 0) std::fill(worker.x.begin() + top.first, worker.x.end(), 0.0);
      read(layout.regions[k], worker.x.data());
      forward(layout.regions[k], worker, 1);
    });
    for (Index k = 1; k < branches; ++k) {
      for (Index j = top.first; j < top.end; ++j) x[j] += workers_[k].x[j];
    }
  }
  forward(top, workers_[0], threads_);
  backward_into_b(top, workers_[0], threads_);
  if (branches > 0) {
    in_parts(branches, [&](int k) {
      if (k > 0) std::copy(x + top.first, x + top.end, workers_[k].x.begin() + top.first);
      backward_into_b(layout.regions[k], workers_[k], 1);
    });
  }
}

}  // namespace cuprox
