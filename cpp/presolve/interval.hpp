// Bounds, and arithmetic on them that tells round-off from data.
#pragma once

#include <cmath>

#include "kernels/projections.hpp"

namespace cuprox::presolve {

// A sum below this share of its terms is zero: it allows for some hundreds of roundings.
constexpr double kRoundOff = 5e-14;

inline double settled(double sum, double terms) {
  return std::abs(sum) < kRoundOff * terms ? 0.0 : sum;
}

// a - b. `terms` is the size of what was summed earlier to make either.
inline double difference(double a, double b, double terms = 0) {
  return settled(a - b, smaller(std::abs(a), std::abs(b)) + terms);
}

struct Interval {
  double lower = -kInf, upper = kInf;

  bool has_lower() const { return lower > -kInf; }
  bool has_upper() const { return upper < kInf; }
  bool is_everything() const { return !has_lower() && !has_upper(); }
  bool is_point() const { return lower == upper; }
  bool contains(Interval other) const { return lower <= other.lower && other.upper <= upper; }
  double nearest(double v) const { return clip(v, lower, upper); }

  // The end that is met by moving in this direction.
  double end(double direction) const { return direction > 0 ? upper : lower; }
  bool is_open(double direction) const { return std::isinf(end(direction)); }

  static Interval between(double a, double b) { return {smaller(a, b), larger(a, b)}; }
  Interval operator*(double factor) const { return between(lower * factor, upper * factor); }
  Interval operator/(double divisor) const { return between(lower / divisor, upper / divisor); }
  Interval operator+(Interval other) const { return {lower + other.lower, upper + other.upper}; }
  Interval operator-(double shift) const { return {lower - shift, upper - shift}; }
};

// All values of a - b.
inline Interval difference(Interval a, Interval b, double terms = 0) {
  return {difference(a.lower, b.upper, terms), difference(a.upper, b.lower, terms)};
}

// Narrows `bounds` to `limits`, which they must meet up to round-off. Returns the ends that moved;
// the others are infinite.
inline Interval narrow(Interval& bounds, Interval limits) {
  Interval moved;
  if (limits.lower > bounds.lower) moved.lower = bounds.lower = bounds.nearest(limits.lower);
  if (limits.upper < bounds.upper) moved.upper = bounds.upper = bounds.nearest(limits.upper);
  if (difference(bounds.upper, bounds.lower) == 0) {
    bounds.lower = bounds.upper = moved.has_lower() ? bounds.upper : bounds.lower;
  }
  return moved;
}

}  // namespace cuprox::presolve
