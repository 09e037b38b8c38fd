// Helpers for the inner loops of the factorisation, which compilers do not vectorise well unaided.
#pragma once

#include <cstring>
#include <type_traits>

#include "base/types.hpp"
#include "cpu/isa.hpp"

#ifdef __GNUC__
#define CUPROX_INLINE __attribute__((always_inline)) inline
#define CUPROX_NOINLINE __attribute__((noinline))
#else
#define CUPROX_INLINE inline
#define CUPROX_NOINLINE
#endif

namespace cuprox {

// Four numbers, which inside with_packs() fill one AVX register. Wider ones would be mostly
// empty on the short columns that do not go to BLAS.
struct Pack {
  static constexpr Index kSize = 4;
#ifdef __GNUC__
  using Lanes = double __attribute__((vector_size(kSize * sizeof(double))));
#else
  using Lanes = double[kSize];
#endif
  Lanes lane;

  CUPROX_INLINE static Pack load(const double* from) {
    Pack pack;
    std::memcpy(&pack.lane, from, sizeof(Lanes));
    return pack;
  }
  CUPROX_INLINE void store(double* to) const { std::memcpy(to, &lane, sizeof(Lanes)); }
  CUPROX_INLINE double sum() const { return (lane[0] + lane[2]) + (lane[1] + lane[3]); }

#ifdef __GNUC__
  CUPROX_INLINE void operator+=(const Pack& other) { lane += other.lane; }
  CUPROX_INLINE void operator-=(const Pack& other) { lane -= other.lane; }
  CUPROX_INLINE Pack operator*(const Pack& other) const { return {lane * other.lane}; }
  CUPROX_INLINE Pack operator*(double factor) const { return {lane * factor}; }
#else
  void operator+=(const Pack& other) {
    for (Index k = 0; k < kSize; ++k) lane[k] += other.lane[k];
  }
  void operator-=(const Pack& other) { *this += other * -1.0; }
  Pack operator*(Pack other) const {
    for (Index k = 0; k < kSize; ++k) other.lane[k] *= lane[k];
    return other;
  }
  Pack operator*(double factor) const { return *this * Pack{{factor, factor, factor, factor}}; }
#endif
};

template <class Loop>
void with_packs(const Loop& loop) {
  cpu::vectorised<cpu::Isa::avx2>(loop);
}

// Calls body(size) with a size from `Least` to `Most` as a constant, so that loops over it unroll.
template <Index Least, Index Most, class Body>
CUPROX_INLINE void with_constant(Index size, const Body& body) {
  if constexpr (Least == Most) {
    body(std::integral_constant<Index, Least>{});
  } else if (size == Least) {
    body(std::integral_constant<Index, Least>{});
  } else {
    with_constant<Least + 1, Most>(size, body);
  }
}

// Columns are worked on in groups of this many, whose coefficients stay in registers.
constexpr Index kGroup = Pack::kSize;

// Calls body(first, size) for each group of `count` columns, with the size as a constant.
template <class Body>
CUPROX_INLINE void for_each_group(Index count, const Body& body) {
  Index first = 0;
  for (; first + kGroup <= count; first += kGroup) {
    body(first, std::integral_constant<Index, kGroup>{});
  }
  if (first < count)
    with_constant<1, kGroup - 1>(count - first, [&](auto size) { body(first, size); });
}

template <class Body>
CUPROX_INLINE void for_each_group_backwards(Index count, const Body& body) {
  Index first = count / kGroup * kGroup;
  if (first < count)
    with_constant<1, kGroup - 1>(count - first, [&](auto size) { body(first, size); });
  while ((first -= kGroup) >= 0) body(first, std::integral_constant<Index, kGroup>{});
}

}  // namespace cuprox
