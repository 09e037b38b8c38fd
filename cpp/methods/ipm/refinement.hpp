// Solves the KKT system without its regularisation, given a factorisation with it.
#pragma once

#include <vector>

#include "linalg/kkt.hpp"

namespace cuprox::ipm {

// Iterative refinement in which each correction is the one that leaves the least residual (GCR).
// Plain refinement crawls where the regularisation, or a replaced pivot, matters; this does not.
class Refinement {
 public:
  Refinement(const KktPattern& pattern, KktSystem& system) : pattern_(pattern), system_(system) {}

  // Improves `solution` until weights * (sides - K solution) has no entry above 1, or progress
  // ends. Returns the largest entry.
  double refine(const KktValues& K, const Vector& sides, const Vector& weights, Vector& solution,
                Watch& watch);

 private:
  void multiply(const KktValues& K, const Vector& from, Vector& to);

  KktPattern pattern_;
  KktSystem& system_;
  Vector residual_, scratch_;
  std::vector<Vector> directions_, images_;
};

}  // namespace cuprox::ipm
