#include "linalg/factor.hpp"

#include <algorithm>
#include <cstdint>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace cuprox {
namespace {

// Huge pages spare a large factor most of its page faults and address translations.
void ask_for_huge_pages([[maybe_unused]] double* values, [[maybe_unused]] Count size) {
#ifdef MADV_HUGEPAGE
  constexpr std::uintptr_t kHugePage = 2 << 20;
  const auto first = (reinterpret_cast<std::uintptr_t>(values) + kHugePage - 1) / kHugePage;
  const auto end = reinterpret_cast<std::uintptr_t>(values + size) / kHugePage;
  if (first >= end) return;
  madvise(reinterpret_cast<void*>(first * kHugePage), (end - first) * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace

void Factor::claim_memory(const LowerPattern& lower, Watch& watch) {
  if (layout.values > std::numeric_limits<Slot>::max()) throw std::bad_alloc();
  pattern = find_pattern(lower, layout, watch);
  values.reset(new double[layout.values + kOverread]);
  ask_for_huge_pages(values.get(), layout.values);
  std::fill_n(&values[layout.values], kOverread, 0.0);
  pivots.resize(layout.columns());
}

}  // namespace cuprox
