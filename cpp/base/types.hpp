// Scalar and vector types shared by every layer.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

// Marks a function that both the host compiler and nvcc compile.
#ifdef __CUDACC__
#define CUPROX_HD __host__ __device__
#else
#define CUPROX_HD
#endif

namespace cuprox {

using Index = std::int32_t;  // a row, a column, or a position among a matrix's entries
using Count = std::int64_t;  // iterations, and sizes that may pass 2^31

using Vector = std::vector<double>;
using Indices = std::vector<Index>;

constexpr double kInf = std::numeric_limits<double>::infinity();
constexpr double kInfiniteBound = 1e20;  // files and other solvers spell infinity 1e20 or 1e30
constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
constexpr Index kMaxIndex = std::numeric_limits<Index>::max();

template <class Container>
Index length(const Container& container) {
  return static_cast<Index>(container.size());
}

}  // namespace cuprox
