#include "cpu/isa.hpp"

#include <atomic>

#include "base/errors.hpp"

namespace cuprox::cpu {
namespace {

std::atomic<Isa> active{best_isa()};

}  // namespace

Isa best_isa() {
#ifdef CUPROX_X86
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Isa::portable;
  const bool wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                    __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl");
  return wide ? Isa::avx512 : Isa::avx2;
#else
  return Isa::portable;
#endif
}

Isa active_isa() { return active.load(std::memory_order_relaxed); }

void use_isa(Isa isa) {
  if (isa > best_isa()) refuse("this processor lacks that instruction set");
  active = isa;
}

}  // namespace cuprox::cpu
