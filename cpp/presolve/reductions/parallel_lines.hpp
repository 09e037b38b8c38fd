// Finds rows, or columns, that are multiples of one another, in linear time.
#pragma once

#include <cstring>

#include "presolve/interval.hpp"

namespace cuprox::presolve {

// Spreads each bit over the whole word.
inline std::uint64_t scrambled(std::uint64_t bits) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15;
  bits *= kGoldenRatio;
  bits = (bits ^ (bits >> 32)) * kGoldenRatio;
  return bits ^ (bits >> 32);
}

// The products v'a and w'a with two fixed pseudo-random vectors. Their ratio is the same for every
// multiple of a.
struct Fingerprint {
  double v = 0, w = 0;

  // That of the unit vector at this position.
  static Fingerprint of_unit(Index position) {
    const std::uint64_t random = scrambled(position + 1);
    return {double(std::int32_t(random >> 32)), double(std::int32_t(random))};
  }
  void add(Fingerprint unit, double entry) {
    v += unit.v * entry;
    w += unit.w * entry;
  }
  std::uint64_t key() const {
    constexpr int kNoisyBits = 16;  // of the ratio's 52, rounded away
    const double ratio = v / w;
    std::uint64_t bits;
    std::memcpy(&bits, &ratio, sizeof bits);
    return scrambled((bits + (1 << (kNoisyBits - 1))) >> kNoisyBits);
  }
};

// Remembers one line for each key.
class LineTable {
 public:
  explicit LineTable(Index most_lines) : slots_(kSlotsPerLine * most_lines + 1) {}

  // The line that stands for this key, which is `line` if the key is new.
  Index& representative(std::uint64_t key, Index line) {
    const auto tag = std::uint32_t(key);
    std::size_t at = ((key >> 32) * slots_.size()) >> 32;
    while (slots_[at].line >= 0 && slots_[at].tag != tag) at = at + 1 < slots_.size() ? at + 1 : 0;
    if (slots_[at].line < 0) slots_[at] = {tag, line};
    return slots_[at].line;
  }

 private:
  static constexpr std::size_t kSlotsPerLine = 3;  // few collisions, so few mispredicted branches
  struct Slot {
    std::uint32_t tag = 0;
    Index line = -1;
  };
  std::vector<Slot> slots_;
};

// The factor by which `second` is a multiple of `first`, or 0 if there is none. The lines must be
// equally long. for_each(line, visit) lists a line's entries, and `zeros` is left as it was found.
template <class ForEach>
double ratio_of_lines(Index second, Index first, const ForEach& for_each, Vector& zeros) {
  for_each(first, [&](Index k, double a) { zeros[k] = a; });
  double ratio = 0;
  bool is_multiple = true;
  for_each(second, [&](Index k, double a) {
    if (ratio == 0) ratio = a / zeros[k];
    is_multiple &= difference(a, ratio * zeros[k]) == 0;
  });
  for_each(first, [&](Index k, double) { zeros[k] = 0; });
  return is_multiple ? ratio : 0;
}

}  // namespace cuprox::presolve
