#include "linalg/kkt.hpp"

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "cpu/products.hpp"
#include "linalg/blas.hpp"

namespace cuprox {
namespace {

Matrix lower_triangle(const Matrix& P, const Matrix& A) {
  const Index n = A.columns;
  Matrix K = Matrix::zero(0, n + A.rows);
  const std::size_t entries = std::size_t(P.entries()) / 2 + A.entries() + K.columns;
  K.index.reserve(entries);
  K.value.reserve(entries);
  for (Index k = 0; k < K.columns; ++k) {
    (k < n ? P : A).for_each_in_row(k < n ? k : k - n, [&](Index j, double entry) {
      if (j < k && entry != 0) K.push(j, entry);
    });
    K.push(k, 0);
    K.end_row();
  }
  return K;
}

class SparseKkt final : public KktSystem {
 public:
  SparseKkt(const Matrix& P, const Matrix& A, int threads, Watch& watch, double flop_limit)
      : P_diagonal_(diagonal_of(P)),
        K_(lower_triangle(P, A)),
        ldl_(K_, P.rows, threads, watch, flop_limit) {
    K_.index = {};
  }

  FactorCost cost() const override { return ldl_.cost(); }

  Index factorise(const Vector& diagonal, PivotRule rule, Watch& watch) override {
    const Index n = length(P_diagonal_);
    for (Index k = 0; k < K_.rows; ++k) {
      K_.value[K_.start[k + 1] - 1] = k < n ? P_diagonal_[k] + diagonal[k] : -diagonal[k];
    }
    return ldl_.factorise(K_.value, rule, watch);
  }

  void solve(double* sides) override { ldl_.solve(sides); }

 private:
  Vector P_diagonal_;
  Matrix K_;
  Ldl ldl_;
};

class DenseKkt final : public KktSystem {
 public:
  DenseKkt(const Matrix& P, const Matrix& A, int threads, Watch& watch)
      : P_(P),
        A_(A),
        n_(P.rows),
        K_(Matrix::dense(n_, n_, Vector(std::size_t(n_) * n_))),
        ldl_(K_, n_, threads, watch),
        weights_(A.rows),
        scratch_(std::max(n_, A.rows)) {}

  FactorCost cost() const override {
    FactorCost cost = ldl_.cost();
    cost.entries += A_.entries();
    for (Index i = 0; i < A_.rows; ++i) cost.flops += std::pow(A_.row_length(i), 2);
    return cost;
  }

  Index factorise(const Vector& diagonal, PivotRule rule, Watch& watch) override {
    if (P_.is_dense()) {
      K_.value = P_.value;
    } else {
      std::fill(K_.value.begin(), K_.value.end(), 0.0);
      P_.for_each([&](Index i, Index j, double p) { K_.value[K_.start[i] + j] = p; });
    }
    for (Index j = 0; j < n_; ++j) K_.value[K_.start[j] + j] += diagonal[j];
    for (Index i = 0; i < A_.rows; ++i) weights_[i] = 1 / diagonal[n_ + i];
    add_outer_products(watch);
    return ldl_.factorise(K_.value, rule, watch);
  }

  void solve(double* sides) override {
    double *a = sides, *b = sides + n_;
    for (Index i = 0; i < A_.rows; ++i) b[i] *= weights_[i];
    multiply_transposed(A_, b, scratch_.data());
    for (Index j = 0; j < n_; ++j) a[j] += scratch_[j];
    ldl_.solve(a);
    multiply(A_, a, scratch_.data());
    for (Index i = 0; i < A_.rows; ++i) b[i] = weights_[i] * scratch_[i] - b[i];
  }

 private:
  static constexpr Index kPanelRows = 96;
  static constexpr Index kLongRowShare = 8;  // from n / 8 entries, a row is faster through BLAS

  // K += A' diag(weights) A, in its lower triangle.
  void add_outer_products(Watch& watch) {
    const blas::SingleThreaded single_threaded;
    Index held = 0;
    const auto flush = [&] {
      blas::syrk(1, {panel_.data(), n_, held, n_}, blas::Op::plain, 1,
                 {K_.value.data(), n_, n_, n_}, blas::Triangle::upper);
      watch.spend(Count{n_} * n_);
      held = 0;
    };
    for (Index i = 0; i < A_.rows; ++i) {
      if (A_.row_length(i) > n_ / kLongRowShare) {
        panel_.resize(std::size_t(n_) * std::min(kPanelRows, A_.rows));
        double* row = &panel_[std::size_t(n_) * held++];
        std::fill_n(row, n_, 0.0);
        A_.for_each_in_row(
            i, [&, root = std::sqrt(weights_[i])](Index j, double a) { row[j] = root * a; });
        if (held == kPanelRows) flush();
        continue;
      }
      for (Index p = A_.start[i]; p < A_.start[i + 1]; ++p) {
        double* row = &K_.value[K_.start[A_.index[p]]];
        const double factor = weights_[i] * A_.value[p];
        for (Index q = A_.start[i]; q <= p; ++q) row[A_.index[q]] += factor * A_.value[q];
      }
      watch.spend(Count{A_.row_length(i)} * A_.row_length(i));
    }
    if (held > 0) flush();
  }

  const Matrix &P_, &A_;
  Index n_;
  Matrix K_;
  Ldl ldl_;
  Vector weights_, scratch_, panel_;
};

}  // namespace

std::unique_ptr<KktSystem> sparse_kkt(const Matrix& P, const Matrix& A, int threads, Watch& watch,
                                      double flop_limit) {
  return std::make_unique<SparseKkt>(P, A, threads, watch, flop_limit);
}

std::unique_ptr<KktSystem> dense_kkt(const Matrix& P, const Matrix& A, int threads, Watch& watch) {
  return std::make_unique<DenseKkt>(P, A, threads, watch);
}

bool favours_dense_kkt(const Matrix& P, const Matrix& A) {
  const double n = A.columns, square = n * n;
  const bool is_tall_and_full = A.rows >= n && A.entries() >= 0.3 * n * A.rows;
  return n > 0 && square < kMaxIndex && (P.entries() >= 0.3 * square || is_tall_and_full);
}

}  // namespace cuprox
