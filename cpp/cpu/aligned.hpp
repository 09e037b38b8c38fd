#pragma once

#include <new>
#include <vector>

namespace cuprox::cpu {

constexpr std::size_t kCacheLine = 64;  // and the width of the widest vector register

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class Other>
  AlignedAllocator(const AlignedAllocator<Other>&) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), std::align_val_t{kCacheLine}));
  }
  void deallocate(T* memory, std::size_t) {
    ::operator delete(memory, std::align_val_t{kCacheLine});
  }

  friend bool operator==(AlignedAllocator, AlignedAllocator) { return true; }
  friend bool operator!=(AlignedAllocator, AlignedAllocator) { return false; }
};

// No vector load from it straddles two cache lines.
template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

}  // namespace cuprox::cpu
