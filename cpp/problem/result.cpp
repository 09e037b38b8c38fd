#include "problem/result.hpp"

#include <algorithm>
#include <cmath>

namespace cuprox {

Sides active_sides(const Vector& values, const Vector& multipliers, const Vector& lower,
                   const Vector& upper, double tolerance) {
  // Slack times multiplier is about the tolerance, so of the two the smaller is the one that is 0.
  const auto is_at = [&, reach = std::sqrt(tolerance)](double bound, double slack, double push) {
    const double allowed = std::max(tolerance, std::min(push, reach));
    return std::abs(bound) < kInf && slack <= allowed * (1 + std::abs(bound));
  };
  Sides sides(values.size());
  for (Index i = 0; i < length(values); ++i) {
    const bool at_lower = is_at(lower[i], values[i] - lower[i], multipliers[i]);
    const bool at_upper = is_at(upper[i], upper[i] - values[i], -multipliers[i]);
    sides[i] = at_upper && (!at_lower || multipliers[i] < 0) ? 1 : at_lower ? -1 : 0;
  }
  return sides;
}

}  // namespace cuprox
