// When `auto` tries the dual method first.
#include <algorithm>

#include "methods/methods.hpp"

namespace cuprox {
namespace {

// With so few variables, a step costs too little for the number of rows to matter.
constexpr Index kFewVariables = 64;
// With a dense P, a step is far cheaper than a factorisation, but their number grows with the rows
// for each variable.
constexpr double kMostRowsIfDense = 4;
constexpr double kDenseShare = 0.3;
// With a diagonal P and few rows, a step is a few passes over the data, and the face settles within
// a dozen of them. With many sparse rows each step factorises anew, which gains nothing on `ipm`.
constexpr Index kFewRows = 64;
constexpr double kMostRowsIfDiagonal = 0.25;

}  // namespace

bool favours_dual(const Problem& p) {
  const double n = p.n(), m = p.m();
  if (!p.cones.empty() || n == 0 || p.P.entries() < n) return false;
  const Vector diagonal = diagonal_of(p.P);
  if (std::find(diagonal.begin(), diagonal.end(), 0.0) != diagonal.end()) return false;
  // Past the first n of them, violated soft rows reach their penalty one at a time.
  if (std::count_if(p.penalty.begin(), p.penalty.end(), [](double price) { return price < kInf; }) >
      n) {
    return false;
  }
  if (n <= kFewVariables) return true;
  if (p.P.entries() >= kDenseShare * n * n) return m <= kMostRowsIfDense * n;
  return m <= std::min<double>(kFewRows, kMostRowsIfDiagonal * n) && p.P.is_diagonal();
}

}  // namespace cuprox
