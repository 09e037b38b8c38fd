// The subspace step: Newton's equation for the multipliers of a face F, with the others held.
//
//   H_FF d_F = slope_F,   H = J inverse(P) J'
//
// Dependent constraints make H_FF singular. Either the equation still has a solution, or there is a
// flat direction, with J'd = 0, along which the objective rises.
#pragma once

#include <memory>

#include "methods/dual/qp.hpp"

namespace cuprox::dual {

using Face = std::vector<std::uint8_t>;  // for each constraint, whether it belongs

class Subspace {
 public:
  virtual ~Subspace() = default;

  // Sets d to a solution, which may be rough, or to a flat direction. Constraints whose dependence
  // leaves no slope above `tolerance` count as consistent. `slope` and d are zero off the face.
  virtual void find_direction(const Face& face, const Vector& slope, const Vector& tolerance,
                              Vector& d) = 0;
  // The iterations that cost about as much as a whole solve by the interior-point method.
  virtual Count patience() const = 0;
};

// A dense Cholesky factor of H_FF, updated as constraints come and go.
std::unique_ptr<Subspace> updated_factor(Qp& qp, Watch& watch);

// These two factorise each face anew, and are null if that would cost too much. The normal
// equations need a diagonal P and a dense A.
std::unique_ptr<Subspace> normal_equations(const Qp& qp, int threads, Watch& watch);
std::unique_ptr<Subspace> reduced_kkt(const Qp& qp, int threads, Watch& watch);

// The best of them for the structure, or else no factor at all, which leaves the work to CG.
std::unique_ptr<Subspace> choose_subspace(Qp& qp, int threads, Watch& watch);

}  // namespace cuprox::dual
