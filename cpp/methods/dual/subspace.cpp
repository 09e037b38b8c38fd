#include "methods/dual/subspace.hpp"

namespace cuprox::dual {
namespace {

// Up to this many variables, updating a dense factor beats setting up any other.
constexpr Index kFewVariables = 64;
// With more rows than variables, faces are often singular and change by one constraint at a time.
// Updates suit that, up to this many variables.
constexpr Index kMostVariablesIfTall = 300;

// For a dense P, where a constraint that joins the factor costs a solve with P. Half the
// inequalities are taken to join, against ten faces that are factorised anew.
bool updates_are_cheaper(const Qp& qp) {
  constexpr double kFaces = 10;
  constexpr double kSlowness = 4;  // of a flop in a solve, beside one in a factorisation
  double joining = 0, order = qp.n, faces = 1;
  for (Index k = 0; k < qp.constraints(); ++k) {
    if (qp.lower[k] == -kInf && qp.upper[k] == kInf) continue;
    const double share = qp.lower[k] == qp.upper[k] ? 1 : 0.5;
    if (share < 1) faces = kFaces;
    joining += share;
    order += k < qp.m ? share : -share / 2;
  }
  return kSlowness * joining * 2 * qp.n * qp.n < faces * order * order * order / 3;
}

bool suits_updates(const Qp& qp) {
  if (qp.n <= (qp.m > qp.n ? kMostVariablesIfTall : kFewVariables)) return true;
  return qp.P.is_dense() && updates_are_cheaper(qp);
}

// H has about a unit diagonal, so the slope is Jacobi's approximation of Newton's direction.
class Unfactorised final : public Subspace {
 public:
  void find_direction(const Face&, const Vector& slope, const Vector&, Vector& d) override {
    d = slope;
  }
  Count patience() const override { return kPatience; }

 private:
  static constexpr Count kPatience = 2000;  // a factor that is ruled out costs more products still
};

}  // namespace

std::unique_ptr<Subspace> choose_subspace(Qp& qp, int threads, Watch& watch) {
  if (suits_updates(qp)) return updated_factor(qp, watch);
  std::unique_ptr<Subspace> subspace;
  if (qp.is_separable && qp.A.is_dense() && qp.m <= qp.n) {
    subspace = normal_equations(qp, threads, watch);
  }
  if (!subspace) subspace = reduced_kkt(qp, threads, watch);
  if (!subspace) subspace = std::make_unique<Unfactorised>();
  return subspace;
}

}  // namespace cuprox::dual
