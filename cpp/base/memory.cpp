#include "base/memory.hpp"

#include <algorithm>
#include <fstream>

#include "base/types.hpp"

#if defined(__unix__) || defined(__APPLE__)
#include <sys/resource.h>
#include <unistd.h>
#endif

namespace cuprox {
namespace {

constexpr double kSurelyFits = 64e6;  // not worth the system calls
constexpr double kUsableShare = 0.8;

[[maybe_unused]] double first_number_in(const char* path, double otherwise) {
  double number = 0;
  return std::ifstream(path) >> number ? number : otherwise;
}

double memory_limit() {
  double limit = kInf;
#if defined(__unix__) || defined(__APPLE__)
  const auto page = static_cast<double>(sysconf(_SC_PAGESIZE));
  limit = std::min({page * static_cast<double>(sysconf(_SC_PHYS_PAGES)),
                    first_number_in("/sys/fs/cgroup/memory.max", kInf),
                    first_number_in("/sys/fs/cgroup/memory/memory.limit_in_bytes", kInf)});
  rlimit address_space;
  if (getrlimit(RLIMIT_AS, &address_space) == 0 && address_space.rlim_cur != RLIM_INFINITY) {
    const double in_use = page * first_number_in("/proc/self/statm", 0);
    limit = std::min(limit, static_cast<double>(address_space.rlim_cur) - in_use);
  }
#endif
  return limit;
}

}  // namespace

bool fits_in_memory(double bytes) {
  return bytes <= kSurelyFits || bytes <= kUsableShare * memory_limit();
}

}  // namespace cuprox
