// One step of a sliced product, sums += values * x[columns], for each instruction set.
#pragma once

#include <cstdint>

#include "base/types.hpp"
#include "cpu/aligned.hpp"
#include "cpu/isa.hpp"

#ifdef CUPROX_X86
#include <immintrin.h>
#endif

namespace cuprox::cpu {

template <class T>
struct PortableLanes {
  static constexpr int kCount = kCacheLine / sizeof(T);
  T sums[kCount] = {};

  template <class Column, class Value>
  void add(const Value* values, const Column* columns, const T* x) {
    for (int lane = 0; lane < kCount; ++lane) sums[lane] += T(values[lane]) * x[columns[lane]];
  }
  void store(T* to) const {
    for (int lane = 0; lane < kCount; ++lane) to[lane] = sums[lane];
  }
};

#ifdef CUPROX_X86

// Loads 4, 8 or 16 integers, widened to 32 bits.
CUPROX_AVX2 inline __m128i load4(const Index* from) {
  return _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
}
CUPROX_AVX2 inline __m128i load4(const std::uint16_t* from) {
  return _mm_cvtepu16_epi32(_mm_loadu_si64(from));
}
CUPROX_AVX2 inline __m128i load4(const std::int8_t* from) {
  return _mm_cvtepi8_epi32(_mm_castps_si128(_mm_load_ss(reinterpret_cast<const float*>(from))));
}
CUPROX_AVX2 inline __m256i load8(const Index* from) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
}
CUPROX_AVX2 inline __m256i load8(const std::uint16_t* from) {
  return _mm256_cvtepu16_epi32(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)));
}
CUPROX_AVX2 inline __m256i load8(const std::int8_t* from) {
  return _mm256_cvtepi8_epi32(_mm_loadu_si64(from));
}
CUPROX_AVX512 inline __m512i load16(const Index* from) { return _mm512_loadu_si512(from); }
CUPROX_AVX512 inline __m512i load16(const std::uint16_t* from) {
  return _mm512_maskz_cvtepu16_epi32(0xFFFF, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from)));
}
CUPROX_AVX512 inline __m512i load16(const std::int8_t* from) {
  return _mm512_maskz_cvtepi8_epi32(0xFFFF, _mm_loadu_si128(reinterpret_cast<const __m128i*>(from)));
}

template <class T>
struct Avx2Lanes;

template <>
struct Avx2Lanes<double> {
  __m256d sums[2] = {};

  CUPROX_AVX2 static __m256d load(const double* from) { return _mm256_loadu_pd(from); }
  CUPROX_AVX2 static __m256d load(const std::int8_t* from) { return _mm256_cvtepi32_pd(load4(from)); }

  template <class Column, class Value>
  CUPROX_AVX2 void add(const Value* values, const Column* columns, const double* x) {
    for (int half = 0; half < 2; ++half) {
      const Column* at = columns + 4 * half;
      const __m256d picked = _mm256_setr_pd(x[at[0]], x[at[1]], x[at[2]], x[at[3]]);
      sums[half] = _mm256_fmadd_pd(load(values + 4 * half), picked, sums[half]);
    }
  }
  CUPROX_AVX2 void store(double* to) const {
    for (int half = 0; half < 2; ++half) _mm256_storeu_pd(to + 4 * half, sums[half]);
  }
};

template <>
struct Avx2Lanes<float> {
  __m256 sums[2] = {};

  CUPROX_AVX2 static __m256 load(const float* from) { return _mm256_loadu_ps(from); }
  CUPROX_AVX2 static __m256 load(const std::int8_t* from) { return _mm256_cvtepi32_ps(load8(from)); }

  template <class Column, class Value>
  CUPROX_AVX2 void add(const Value* values, const Column* columns, const float* x) {
    const __m256 all = _mm256_castsi256_ps(_mm256_set1_epi32(-1));
    for (int half = 0; half < 2; ++half) {
      const __m256 picked = _mm256_mask_i32gather_ps(__m256{}, x, load8(columns + 8 * half), all, 4);
      sums[half] = _mm256_fmadd_ps(load(values + 8 * half), picked, sums[half]);
    }
  }
  CUPROX_AVX2 void store(float* to) const {
    for (int half = 0; half < 2; ++half) _mm256_storeu_ps(to + 8 * half, sums[half]);
  }
};

template <class T>
struct Avx512Lanes;

template <>
struct Avx512Lanes<double> {
  __m512d sums = {};

  CUPROX_AVX512 static __m512d load(const double* from) { return _mm512_loadu_pd(from); }
  CUPROX_AVX512 static __m512d load(const std::int8_t* from) {
    return _mm512_maskz_cvtepi32_pd(0xFF, load8(from));
  }

  template <class Column, class Value>
  CUPROX_AVX512 void add(const Value* values, const Column* columns, const double* x) {
    const __m512d picked = _mm512_mask_i32gather_pd(__m512d{}, 0xFF, load8(columns), x, 8);
    sums = _mm512_fmadd_pd(load(values), picked, sums);
  }
  CUPROX_AVX512 void store(double* to) const { _mm512_storeu_pd(to, sums); }
};

template <>
struct Avx512Lanes<float> {
  __m512 sums = {};

  CUPROX_AVX512 static __m512 load(const float* from) { return _mm512_loadu_ps(from); }
  CUPROX_AVX512 static __m512 load(const std::int8_t* from) {
    return _mm512_maskz_cvtepi32_ps(0xFFFF, load16(from));
  }

  template <class Column, class Value>
  CUPROX_AVX512 void add(const Value* values, const Column* columns, const float* x) {
    const __m512 picked = _mm512_mask_i32gather_ps(__m512{}, 0xFFFF, load16(columns), x, 4);
    sums = _mm512_fmadd_ps(load(values), picked, sums);
  }
  CUPROX_AVX512 void store(float* to) const { _mm512_storeu_ps(to, sums); }
};

#endif

}  // namespace cuprox::cpu
