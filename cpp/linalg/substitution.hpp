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

  void forward(const Region& region, double* x, double* gathered, int threads);
  void backward(const Region& region, double* x, double* gathered, int threads);

  const Factor& factor_;
  int threads_;
  std::vector<Worker> workers_;
};

}  // namespace cuprox
