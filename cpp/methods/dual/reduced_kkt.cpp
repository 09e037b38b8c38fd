// The face's bounds b fix their variables, dx_b = slope_b. That leaves its rows r and the loose
// variables f, so the more bounds are active, the smaller the system:
//
//   [ P_ff     A_rf'   ] [ dx_f ]   [          - P_fb dx_b ]
//   [ A_rf  -delta I   ] [ -dy  ] = [ slope_r  - A_rb dx_b ],      dz = (P dx - A'dy)_b
#include <algorithm>

#include "base/memory.hpp"
#include "cpu/products.hpp"
#include "linalg/kkt.hpp"
#include "methods/dual/regularised.hpp"

namespace cuprox::dual {
namespace {

// A sparse factorisation may take this many flops, and as many more for each entry that a step of
// CG would touch. Past that, CG is the better choice.
constexpr double kFlopAllowance = 1e8;
constexpr double kFlopsPerEntry = 5000;

class ReducedKkt : public Regularised {
 protected:
  ReducedKkt(const Qp& qp, double delta)
      : Regularised(qp, delta),
        identity_(qp.is_separable ? Matrix::diagonal(Vector(qp.n, 1.0)) : Matrix{}),
        P_(qp.is_separable ? identity_ : qp.P),
        sides_(qp.n + qp.m),
        scratch_(qp.n) {}

  // Whether the system has unknown k, where those of the variables come first.
  bool has_unknown(Index k) const { return k < qp_.n ? !face_[qp_.m + k] : face_[k - qp_.n]; }
  // Reads and writes the entries of `sides_` for the unknowns that the system has.
  virtual void solve_reduced() = 0;

  const Matrix identity_;
  const Matrix& P_;
  Vector sides_;

 private:
  void solve(const Vector& side, Vector& d) final {
    const Index n = qp_.n, m = qp_.m;
    const double* dx_b = side.data() + m;
    multiply_transposed(P_, dx_b, sides_.data());
    multiply(qp_.A, dx_b, sides_.data() + n);
    for (Index k = 0; k < n + m; ++k) {
      sides_[k] = has_unknown(k) ? (k < n ? 0 : side[k - n]) - sides_[k] : 0;
    }
    solve_reduced();
    for (Index i = 0; i < m; ++i) d[i] = face_[i] ? -sides_[n + i] : 0;
    for (Index j = 0; j < n; ++j) sides_[j] = face_[m + j] ? dx_b[j] : sides_[j];
    multiply_transposed(P_, sides_.data(), d.data() + m);
    multiply_transposed(qp_.A, d.data(), scratch_.data());
    for (Index j = 0; j < n; ++j) d[m + j] = face_[m + j] ? d[m + j] - scratch_[j] : 0;
  }

  Vector scratch_;
};

// One pattern serves every face: a huge diagonal entry takes an unknown out of the system.
class SparseKkt final : public ReducedKkt {
 public:
  SparseKkt(const Qp& qp, int threads, Watch& watch)
      : ReducedKkt(qp, qp.is_separable ? kDeltaIfSeparable : kDelta),
        watch_(watch),
        products_(P_, qp.A, threads, watch),
        kkt_(cheapest_kkt({P_, qp.A, qp.original.cones, products_}, threads, watch,
                          kFlopAllowance + kFlopsPerEntry * qp.product_work())),
        values_{Vector(qp.n + qp.m)} {}

  bool is_affordable() const { return kkt_ != nullptr; }

 private:
  // A row that is eliminated before its variables adds 1 / delta to P. With a diagonal P, nearly
  // all variables go first.
  static constexpr double kDelta = 1e-9, kDeltaIfSeparable = 1e-13;
  static constexpr double kHuge = 1e40;

  Index factorise(PivotRule rule) override {
    for (Index k = 0; k < length(values_.diagonal); ++k) {
      values_.diagonal[k] = !has_unknown(k) ? kHuge : k < qp_.n ? 0 : delta_;
    }
    return kkt_->factorise(values_, rule, watch_);
  }
  void solve_reduced() override { kkt_->solve(sides_.data()); }

  Watch& watch_;
  CachedProducts products_;
  std::unique_ptr<KktSystem> kkt_;
  KktValues values_;
};

// Each face's system is gathered into a dense matrix of its own order.
class DenseKkt final : public ReducedKkt {
 public:
  DenseKkt(const Qp& qp, int threads, Watch& watch)
      : ReducedKkt(qp, kDelta), threads_(threads), watch_(watch), row_(qp.n) {}

 private:
  static constexpr double kDelta = 1e-12;  // the variables are eliminated first, which is stable

  Index factorise(PivotRule rule) override {
    unknowns_.clear();
    for (Index k = 0; k < qp_.constraints(); ++k) {
      if (has_unknown(k)) unknowns_.push_back(k);
    }
    const Index order = length(unknowns_);
    if (order == 0) return 0;
    const auto loose = static_cast<Index>(std::count(face_.begin() + qp_.m, face_.end(), 0));
    Matrix K = Matrix::dense(order, order, Vector(Count{order} * order));
    for (Index i = 0; i < order; ++i) {
      const double* row =
          i < loose ? &P_.value[P_.start[unknowns_[i]]] : row_of_A(unknowns_[i] - qp_.n);
      double* gathered = &K.value[K.start[i]];
      for (Index j = 0; j < std::min(i + 1, loose); ++j) gathered[j] = row[unknowns_[j]];
      if (i >= loose) gathered[i] = -delta_;
      watch_.spend(order);
    }
    packed_.resize(order);
    return ldl_.emplace(K, loose, threads_, watch_).factorise(K.value, rule, watch_);
  }

  const double* row_of_A(Index i) {
    std::fill(row_.begin(), row_.end(), 0.0);
    qp_.A.for_each_in_row(i, [&](Index j, double a) { row_[j] = a; });
    return row_.data();
  }

  void solve_reduced() override {
    if (unknowns_.empty()) return;
    for (Index k = 0; k < length(unknowns_); ++k) packed_[k] = sides_[unknowns_[k]];
    ldl_->solve(packed_.data());
    for (Index k = 0; k < length(unknowns_); ++k) sides_[unknowns_[k]] = packed_[k];
  }

  int threads_;
  Watch& watch_;
  Indices unknowns_;
  Vector row_, packed_;
  std::optional<Ldl> ldl_;
};

}  // namespace

std::unique_ptr<Subspace> reduced_kkt(const Qp& qp, int threads, Watch& watch) {
  if (qp.P.is_dense()) {
    // At worst every row is in the face, and the matrix and its factor are both held.
    const double order = qp.constraints(), entries = order * order;
    if (entries > kMaxIndex || !fits_in_memory(2 * entries * sizeof(double))) return nullptr;
    return std::make_unique<DenseKkt>(qp, threads, watch);
  }
  auto subspace = std::make_unique<SparseKkt>(qp, threads, watch);
  if (!subspace->is_affordable()) return nullptr;
  return subspace;
}

}  // namespace cuprox::dual
