#include "methods/dual/subspace.hpp"

namespace cuprox::dual {
namespace {

// Up to this many variables, updating a dense factor beats setting up any other.
constexpr Index kFewVariables = 64;
// With more rows than variables, faces are often singular and change by one constraint at a time.
// Updates suit that, up to this many variables.
constexpr Index kMostVariablesIfTall = 300;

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
  if (qp.n <= (qp.m > qp.n ? kMostVariablesIfTall : kFewVariables))
    return updated_factor(qp, watch);
  std::unique_ptr<Subspace> subspace;
  if (qp.is_separable) subspace = normal_equations(qp, threads, watch);
  if (!subspace) subspace = reduced_kkt(qp, threads, watch);
  if (!subspace) subspace = std::make_unique<Unfactorised>();
  return subspace;
}

}  // namespace cuprox::dual
