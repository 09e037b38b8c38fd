// With P = I, the face's bounds b are eliminated, which leaves its rows r and the loose variables
// f:
//
//   (A_rf A_rf' + delta I) dy = slope_r - A_rb slope_b,      dz = slope_b - A_rb' dy
#include <algorithm>
#include <utility>

#include "cpu/loops.hpp"
#include "cpu/products.hpp"
#include "methods/dual/regularised.hpp"

namespace cuprox::dual {
namespace {

constexpr double kDelta = 1e-13;  // a little above the round-off in products of unit rows
// A A' is too full once forming it takes this many products for each entry of A.
constexpr double kMostProductsPerEntry = 50;
constexpr Index kPanelColumns = 256;  // of a dense A, multiplied at a time

// The lower triangle of A A', with zeros for values.
Matrix pattern_of_product(const Matrix& A, const Matrix& At, Watch& watch) {
  Matrix N = Matrix::zero(0, A.rows);
  Indices seen_in(A.rows, -1);
  for (Index i = 0; i < A.rows; ++i) {
    A.for_each_in_row(i, [&](Index j, double) {
      At.for_each_in_row(j, [&](Index k, double) {
        if (k < i && std::exchange(seen_in[k], i) != i) N.push(k, 0);
      });
      watch.spend(At.row_length(j));
    });
    std::sort(N.index.begin() + N.start[i], N.index.end());
    N.push(i, 0);
    N.end_row();
  }
  return N;
}

class NormalEquations final : public Regularised {
 public:
  NormalEquations(const Qp& qp, int threads, Watch& watch)
      : Regularised(qp, kDelta),
        watch_(watch),
        At_(qp.A.is_dense() ? Matrix{} : transpose(qp.A)),
        N_(qp.A.is_dense() ? Matrix::dense(qp.m, qp.m, Vector(Count{qp.m} * qp.m))
                           : pattern_of_product(qp.A, At_, watch)),
        ldl_(N_, qp.m, threads, watch, flop_limit(qp)),
        by_row_(qp.m) {}

  bool is_affordable() const { return Regularised::is_affordable(qp_, ldl_.cost()); }

  static bool is_worth_forming(const Qp& qp) {
    if (qp.A.is_dense()) return qp.m <= 2 * qp.n;  // or else it is far larger than A
    Vector column_length(qp.n);
    for (const Index j : qp.A.index) ++column_length[j];
    return dot(column_length, column_length) <= kMostProductsPerEntry * qp.A.entries();
  }

 private:
  bool is_loose(Index j) const { return !face_[qp_.m + j]; }

  Index factorise(PivotRule rule) override {
    if (qp_.m == 0) return 0;
    qp_.A.is_dense() ? form_dense() : form_sparse();
    for (Index i = 0; i < qp_.m; ++i) {
      const Index diagonal = N_.is_dense() ? N_.start[i] + i : N_.start[i + 1] - 1;
      N_.value[diagonal] += face_[i] ? delta_ : 1;
    }
    return ldl_.factorise(N_.value, rule, watch_);
  }

  void form_sparse() {
    for (Index i = 0; i < qp_.m; ++i) {
      N_.for_each_in_row(i, [&](Index k, double&) { by_row_[k] = 0; });
      qp_.A.for_each_in_row(i, [&](Index j, double a) {
        if (!face_[i] || !is_loose(j)) return;
        At_.for_each_in_row(j, [&](Index k, double b) { by_row_[k] += a * b; });
      });
      N_.for_each_in_row(i, [&](Index k, double& entry) { entry = face_[k] ? by_row_[k] : 0; });
      watch_.spend(Count{qp_.A.row_length(i)} + N_.row_length(i));
    }
  }

  void form_dense() {
    const Index m = qp_.m;
    loose_.resize(qp_.n);
    Index count = 0;
    for (Index j = 0; j < qp_.n; ++j) {
      loose_[count] = j;
      count += is_loose(j);
    }
    std::fill(N_.value.begin(), N_.value.end(), 0.0);
    panel_.resize(Count{kPanelColumns} * m);
    for (Index first = 0; first < count; first += kPanelColumns) {
      const blas::Output panel{panel_.data(), std::min(kPanelColumns, count - first), m,
                               kPanelColumns};
      for (Index i = 0; i < m; ++i) {
        const double *row = &qp_.A.value[qp_.A.start[i]], weight = face_[i];
        for (Index k = 0; k < panel.rows; ++k) panel.column(i)[k] = weight * row[loose_[first + k]];
      }
      blas::syrk(1, panel, blas::Op::transposed, 1, {N_.value.data(), m, m, m},
                 blas::Triangle::upper);
      watch_.spend(Count{m} * (m + kPanelColumns));
    }
  }

  void solve(const Vector& side, Vector& d) override {
    const Index m = qp_.m;
    double *dy = d.data(), *dz = d.data() + m;
    multiply(qp_.A, side.data() + m, dy);
    for (Index i = 0; i < m; ++i) dy[i] = face_[i] ? side[i] - dy[i] : 0;
    if (m > 0) ldl_.solve(dy);
    multiply_transposed(qp_.A, dy, dz);
    cpu::vectorised([&] {
      cpu::for_range(m, length(d), [&](Index k) { d[k] = face_[k] * (side[k] - d[k]); });
    });
  }

  Watch& watch_;
  Matrix At_, N_;
  Ldl ldl_;
  Vector by_row_, panel_;
  Indices loose_;
};

}  // namespace

std::unique_ptr<Subspace> normal_equations(const Qp& qp, int threads, Watch& watch) {
  if (!NormalEquations::is_worth_forming(qp)) return nullptr;
  auto subspace = std::make_unique<NormalEquations>(qp, threads, watch);
  if (!subspace->is_affordable()) return nullptr;
  return subspace;
}

}  // namespace cuprox::dual
