// Fill often decays along a column, and arithmetic on subnormal numbers is a hundred times slower.
#pragma once

#include "cpu/isa.hpp"

#ifdef CUPROX_X86
#include <xmmintrin.h>
#endif

namespace cuprox {

// While one of these lives, the thread's results below 2e-308 become zero.
class FlushUnderflow {
 public:
#ifdef CUPROX_X86
  FlushUnderflow() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON); }
  ~FlushUnderflow() { _mm_setcsr(saved_); }

 private:
  unsigned saved_;
#else
  FlushUnderflow() {}
#endif
};

}  // namespace cuprox
