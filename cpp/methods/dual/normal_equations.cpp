// For P = I and a dense A. The face's bounds b are eliminated, which leaves its rows r and the
// loose variables f. Only their columns are multiplied, and there may be very few:
//
//   (A_rf A_rf' + delta I) dy = slope_r - A_rb slope_b,      dz = slope_b - A_rb' dy
#include <algorithm>

#include "base/memory.hpp"
#include "cpu/loops.hpp"
#include "cpu/products.hpp"
#include "methods/dual/regularised.hpp"

namespace cuprox::dual {
namespace {

constexpr double kDelta = 1e-13;      // a little above the round-off in products of unit rows
constexpr Index kPanelColumns = 256;  // multiplied at a time

class NormalEquations final : public Regularised {
 public:
  NormalEquations(const Qp& qp, int threads, Watch& watch)
      : Regularised(qp, kDelta),
        watch_(watch),
        N_(Matrix::dense(qp.m, qp.m, Vector(Count{qp.m} * qp.m))),
        ldl_(N_, qp.m, threads, watch),
        panel_(Count{kPanelColumns} * qp.m),
        loose_(qp.n) {}

 private:
  Index factorise(PivotRule rule) override {
    form_product();
    for (Index i = 0; i < qp_.m; ++i) N_.value[N_.start[i] + i] += face_[i] ? delta_ : 1;
    return ldl_.factorise(N_.value, rule, watch_);
  }

  void form_product() {
    const Index m = qp_.m;
    Index count = 0;
    for (Index j = 0; j < qp_.n; ++j) {
      loose_[count] = j;
      count += !face_[m + j];
    }
    std::fill(N_.value.begin(), N_.value.end(), 0.0);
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
    ldl_.solve(dy);
    multiply_transposed(qp_.A, dy, dz);
    cpu::for_each(qp_.n, [&](Index j) { dz[j] = face_[m + j] * (side[m + j] - dz[j]); });
  }

  Watch& watch_;
  Matrix N_;
  Ldl ldl_;
  Vector panel_;
  Indices loose_;
};

}  // namespace

std::unique_ptr<Subspace> normal_equations(const Qp& qp, int threads, Watch& watch) {
  if (!fits_in_memory(2.0 * sizeof(double) * qp.m * qp.m)) return nullptr;
  return std::make_unique<NormalEquations>(qp, threads, watch);
}

}  // namespace cuprox::dual
