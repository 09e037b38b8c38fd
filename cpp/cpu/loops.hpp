// Loops over a range, shaped so that the compiler vectorises them without reordering any sum.
#pragma once

#include <algorithm>
#include <cstring>

#include "cpu/isa.hpp"
#include "kernels/vector_ops.hpp"

namespace cuprox::cpu {

// Entries handled at a time by a loop that works through a buffer; it stays in the first cache.
constexpr Index kBlock = 256;

// The functors come by value, so that the compiler knows that no store changes their pointers.
template <class Functor>
void for_range(Index first, Index last, const Functor functor) {
  CUPROX_INDEPENDENT
  for (Index i = first; i < last; ++i) functor(i);
}

template <class Functor>
auto sum_range(Index first, Index last, const Functor functor) {
  using Result = decltype(functor(0));
  constexpr int kCount = Result::kCount;
  constexpr Index kLanes = 16;  // partial sums, enough to hide the latency of an addition
  alignas(64) double partial[kCount][kLanes] = {};
  const auto add_terms = [&](Index from, Index count) {
    CUPROX_INDEPENDENT
    CUPROX_KEEP_ROLLED
    for (Index lane = 0; lane < count; ++lane) {
      const Result terms = functor(from + lane);
      for (int k = 0; k < kCount; ++k) partial[k][lane] += terms.of[k];
    }
  };
  for (; first + kLanes <= last; first += kLanes) add_terms(first, kLanes);
  add_terms(first, last - first);
  Result total;
  for (int k = 0; k < kCount; ++k) {
    for (Index half = kLanes / 2; half > 0; half /= 2) {
      for (Index lane = 0; lane < half; ++lane) partial[k][lane] += partial[k][lane + half];
    }
    total.of[k] = partial[k][0];
  }
  return total;
}

// The largest of 0 and the functor's values, passing over NaN.
template <class Functor>
double max_range(Index first, Index last, const Functor functor) {
  // Doubles from 0 up are ordered as their bits are, and a maximum of integers vectorises.
  std::int64_t most = 0;
  for (Index i = first; i < last; ++i) {
    const double value = functor(i), positive = value > 0 ? value : 0;
    std::int64_t bits;
    std::memcpy(&bits, &positive, sizeof bits);
    most = std::max(most, bits);
  }
  double largest;
  std::memcpy(&largest, &most, sizeof largest);
  return largest;
}

// Over a whole range, on this thread.
template <class Functor>
void for_each(Index size, const Functor& functor) {
  vectorised([&] { for_range(0, size, functor); });
}
template <class Functor>
auto reduce(Index size, const Functor& functor) {
  return vectorised([&] { return sum_range(0, size, functor); });
}

}  // namespace cuprox::cpu
