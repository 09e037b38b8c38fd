// Solving with the factors.
#pragma once

#include "linalg/factor.hpp"

namespace cuprox {

// Solves L y = b forwards and then D L'x = y backwards.
class Substitution {
 public:
  Substitution(const Factor& factor, int threads);

  void solve(double* b);

 private:
  struct Worker {
    Vector gathered;  // the rows of x that a panel touches
    Vector x;         // a branch sums its share of the top's rows apart from the others
  };

  void forward(const Region& region, Worker& worker, int threads) const;
  void backward(const Region& region, Worker& worker, int threads) const;

  // What lies below a large panel's diagonal block, on several threads; t is a workspace.
  CUPROX_NOINLINE void forward_shared(const Panel& panel, double* x, double* t, int parts) const;
  CUPROX_NOINLINE void backward_shared(const Panel& panel, double* x, double* t, int parts) const;

  const Factor& factor_;
  int threads_;
  std::vector<Worker> workers_;
};

}  // namespace cuprox
