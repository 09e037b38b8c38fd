#include "io/quadratic_terms.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace cuprox::io {

std::optional<std::size_t> find_asymmetry(const Triplets& Q, Watch& watch) {
  constexpr double kPrintingError = 1e-6;  // the 12 columns of a fixed field may hold only 7 digits
  struct Pair {
    double below = 0, above = 0;
  };
  std::unordered_map<Count, Pair> pairs;
  pairs.reserve(Q.values.size() / 2);
  const auto pair_of = [&](std::size_t k) -> Pair& {
    watch.spend(1);
    const auto [low, high] = std::minmax(Q.rows[k], Q.columns[k]);
    return pairs[Count{low} * kMaxIndex + high];
  };
  for (std::size_t k = 0; k < Q.values.size(); ++k) {
    if (Q.rows[k] > Q.columns[k]) pair_of(k).below += Q.values[k];
    if (Q.rows[k] < Q.columns[k]) pair_of(k).above += Q.values[k];
  }
  for (std::size_t k = 0; k < Q.values.size(); ++k) {
    if (Q.rows[k] == Q.columns[k]) continue;
    const auto [below, above] = pair_of(k);
    if (std::abs(below - above) > kPrintingError * std::abs(below)) return k;
  }
  return std::nullopt;
}

void add_mirrored(const Triplets& Q, double share, Triplets& P) {
  for (std::size_t k = 0; k < Q.values.size(); ++k) {
    const Index i = Q.rows[k], j = Q.columns[k];
    if (i == j) {
      P.add(i, i, Q.values[k]);
    } else {
      P.add(i, j, share * Q.values[k]);
      P.add(j, i, share * Q.values[k]);
    }
  }
}

}  // namespace cuprox::io
