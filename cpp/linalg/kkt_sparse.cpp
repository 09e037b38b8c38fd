// The KKT system with some of x eliminated. With K the variables kept, E the rest and D the inverse
// of their diagonal, what is factorised is the lower triangle of
//
//   [ P_K + H_K                          ]   kept variables
//   [     0      1                       ]   one unknown for each large cone
//   [    A_K     u   -G - A_E D A_E'     ]   rows
//   [     0      0          w'        -1 ]   and one more for each large cone
//
// The two extra unknowns stand for a large cone's uu' - ww'. A small cone has it as a dense block.
#include <algorithm>
#include <optional>

#include "cpu/loops.hpp"
#include "linalg/kkt.hpp"

namespace cuprox {
namespace {

constexpr Index kLargestSmallCone = 6;
// The diagonal of A D A' grows by a few rounding errors, so that dependent rows keep a pivot.
constexpr double kDiagonalGrowth = 1 + 2e-15;

class SparseKkt final : public KktSystem {
 public:
  SparseKkt(const KktPattern& pattern, Index longest, int threads, Watch& watch, double flop_limit)
      : pattern_(pattern),
        n_(pattern.A.columns),
        m_(pattern.A.rows),
        first_cone_row_(pattern.cones.empty() ? m_ : pattern.cones[0].first_row),
        P_diagonal_(diagonal_of(pattern.P)),
        D_(n_),
        scratch_(n_),
        row_sums_(m_) {
    choose_eliminated(longest, watch);
    lay_out(watch);
    ldl_.emplace(K_, first_row_, threads, watch, flop_limit);
    reduced_.resize(K_.rows);
  }

  FactorCost cost() const override {
    FactorCost cost = ldl_->cost();
    cost.entries += eliminated_.entries();
    return cost;
  }

  Index factorise(const KktValues& values, PivotRule rule, Watch& watch) override {
    for (Index j = 0; j < n_; ++j) D_[j] = 1 / (P_diagonal_[j] + values.diagonal[j]);
    for (Index k = 0; k < length(kept_); ++k) {
      const Index j = kept_[k];
      K_.value[K_.start[k + 1] - 1] = P_diagonal_[j] + values.diagonal[j];
      D_[j] = 0;
    }
    fill_rows(values, watch);
    return ldl_->factorise(K_.value, rule, watch);
  }

  void solve(double* sides) override {
    double *a = sides, *b = sides + n_, *v = reduced_.data() + first_row_;
    double* scratch = scratch_.data();
    const double* D = D_.data();
    const bool has_eliminated = length(kept_) < n_;
    std::fill(reduced_.begin(), reduced_.end(), 0.0);
    for (Index k = 0; k < length(kept_); ++k) reduced_[k] = a[kept_[k]];
    if (has_eliminated) {
      cpu::for_each(n_, Product<double>{scratch, D, a});
      pattern_.products.times_A(scratch, v);
    }
    cpu::for_each(m_, [=](Index i) { v[i] = b[i] - v[i]; });
    ldl_->solve(reduced_.data());
    std::copy_n(v, m_, b);
    if (has_eliminated) {
      pattern_.products.times_At(v, scratch);
      cpu::for_each(n_, [=](Index j) { a[j] = D[j] * (a[j] - scratch[j]); });
    }
    for (Index k = 0; k < length(kept_); ++k) a[kept_[k]] = reduced_[k];
  }

 private:
  static bool is_large(const Cone& cone) { return cone.size > kLargestSmallCone; }

  // Calls visit(i, cone, number of large cones before it) for each row; the cone may be null.
  template <class Visit>
  void for_each_row(const Visit& visit) const {
    for (Index i = 0; i < first_cone_row_; ++i) visit(i, static_cast<const Cone*>(nullptr), 0);
    Index large = 0;
    for (const Cone& cone : pattern_.cones) {
      for (Index i = cone.first_row; i < cone.end_row(); ++i) visit(i, &cone, large);
      large += is_large(cone);
    }
  }

  // Calls visit(k, a_ij D_j a_kj) for each eliminated j of row i and each k <= i. Rows come in
  // order.
  template <class Visit>
  void for_each_product(Index i, const Visit& visit) {
    if (i == 0) column_end_ = eliminated_.start;
    const Index* rows = eliminated_.index.data();
    const double* values = eliminated_.value.data();
    pattern_.A.for_each_in_row(i, [&](Index j, double a) {
      if (rank_[j] >= 0 || a == 0) return;
      const double factor = a * D_[j];
      for (Index p = eliminated_.start[j], end = ++column_end_[j]; p < end; ++p) {
        visit(rows[p], factor * values[p]);
      }
    });
  }

  void choose_eliminated(Index longest, Watch& watch) {
    const Matrix At = transpose(pattern_.A);
    watch.spend(At.entries());
    rank_.assign(n_, -1);
    eliminated_ = Matrix::zero(0, m_);
    for (Index j = 0; j < n_; ++j) {
      const bool is_coupled = pattern_.P.row_length(j) > (P_diagonal_[j] != 0);
      if (is_coupled || At.row_length(j) > longest) {
        rank_[j] = length(kept_);
        kept_.push_back(j);
      } else {
        At.for_each_in_row(j, [&](Index i, double a) {
          if (a != 0) eliminated_.push(i, a);
        });
      }
      eliminated_.end_row();
      watch.spend(At.row_length(j) + 1);
    }
  }

  void lay_out(Watch& watch) {
    const auto& cones = pattern_.cones;
    const auto large_cones =
        static_cast<Index>(std::count_if(cones.begin(), cones.end(), is_large));
    first_row_ = length(kept_) + large_cones;
    K_ = Matrix::zero(0, first_row_ + m_ + large_cones);
    const auto end_row = [&](double diagonal) {
      K_.push(K_.rows, diagonal);
      K_.end_row();
    };
    const auto push_kept = [&](Index j, double entry) {
      if (rank_[j] >= 0 && rank_[j] < K_.rows && entry != 0) K_.push(rank_[j], entry);
    };
    for (Index j : kept_) {
      pattern_.P.for_each_in_row(j, push_kept);
      end_row(0);
    }
    for (Index k = 0; k < large_cones; ++k) end_row(1);

    Indices seen_in(m_, -1), neighbours;
    block_start_.resize(m_);
    for_each_row([&](Index i, const Cone* cone, Index large) {
      pattern_.A.for_each_in_row(i, push_kept);
      if (cone && is_large(*cone)) K_.push(length(kept_) + large, 0);
      block_start_[i] = length(K_.value);
      neighbours.clear();
      seen_in[i] = i;
      const auto meet = [&](Index k, double) {
        if (std::exchange(seen_in[k], i) != i) neighbours.push_back(k);
      };
      for_each_product(i, meet);
      for (Index k = cone && !is_large(*cone) ? cone->first_row : i; k < i; ++k) meet(k, 0);
      std::sort(neighbours.begin(), neighbours.end());
      for (Index k : neighbours) K_.push(first_row_ + k, 0);
      end_row(0);
      watch.spend(8 * Count{K_.row_length(K_.rows - 1)} + pattern_.A.row_length(i));
    });
    for (const Cone& cone : cones) {
      if (!is_large(cone)) continue;
      for (Index i = cone.first_row; i < cone.end_row(); ++i) K_.push(first_row_ + i, 0);
      end_row(-1);
    }
  }

  void fill_rows(const KktValues& values, Watch& watch) {
    double* sums = row_sums_.data();
    for_each_row([&](Index i, const Cone* cone, Index large) {
      for_each_product(i, [sums](Index k, double product) { sums[k] += product; });
      sums[i] = kDiagonalGrowth * sums[i] + values.diagonal[n_ + i];
      if (cone) {
        const auto u = [&](Index k) { return values.u[k - first_cone_row_]; };
        const auto w = [&](Index k) { return values.w[k - first_cone_row_]; };
        if (is_large(*cone)) {
          K_.value[block_start_[i] - 1] = u(i);
          K_.value[K_.start[first_row_ + m_ + large] + i - cone->first_row] = w(i);
        } else {
          for (Index k = cone->first_row; k <= i; ++k) sums[k] += u(i) * u(k) - w(i) * w(k);
        }
      }
      const Index end = K_.start[first_row_ + i + 1];
      for (Index p = block_start_[i]; p < end; ++p) {
        K_.value[p] = -std::exchange(sums[K_.index[p] - first_row_], 0.0);
      }
      watch.spend(2 * Count{end - block_start_[i]});
    });
  }

  KktPattern pattern_;
  Index n_, m_, first_cone_row_;
  Index first_row_ = 0;  // of K_ that is a row of A
  Indices kept_;
  Indices rank_;        // of each variable among those kept; -1 if eliminated
  Matrix eliminated_;   // A_E', with empty rows for the variables kept
  Indices column_end_;  // how far for_each_product has come in each of its rows
  Matrix K_;
  Indices block_start_;  // where G's block begins in each of A's rows of K_
  std::optional<Ldl> ldl_;
  Vector P_diagonal_, D_, scratch_, row_sums_, reduced_;
};

}  // namespace

std::unique_ptr<KktSystem> sparse_kkt(const KktPattern& pattern, Index longest, int threads,
                                      Watch& watch, double flop_limit) {
  return std::make_unique<SparseKkt>(pattern, longest, threads, watch, flop_limit);
}

}  // namespace cuprox
