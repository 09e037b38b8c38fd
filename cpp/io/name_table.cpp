#include "io/name_table.hpp"

#include <functional>

#include "base/errors.hpp"

namespace cuprox::io {
namespace {

bool fits_in_key(std::string_view name) { return name.size() <= sizeof(std::uint64_t); }

}  // namespace

std::pair<Index, bool> NameTable::insert(std::string_view name) {
  const std::uint64_t key = key_of(name);
  Slot& slot = slots_[position(name, key)];
  if (slot.index != kAbsent) return {slot.index, false};
  if (size() == kMaxIndex) refuse("the number of names is past the limit of 2^31 - 1");
  slot = {key, static_cast<std::uint32_t>(name.size()), size()};
  names_.push_back(name);
  if (2 * names_.size() > slots_.size()) grow();  // half empty, so that probes stay short
  return {size() - 1, true};
}

std::uint64_t NameTable::key_of(std::string_view name) {
  if (!fits_in_key(name)) return std::hash<std::string_view>{}(name);
  std::uint64_t key = 0;
  for (unsigned char byte : name) key = key << 8 | byte;
  return key;
}

// Multiplicative hashing, twice over: one round clusters names that count up in decimal.
std::size_t NameTable::first_position(std::uint64_t key) const {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;  // 2^64 / phi
  key *= kGoldenRatio;
  return (key ^ key >> 32) * kGoldenRatio >> (64 - bits_);
}

std::size_t NameTable::position(std::string_view name, std::uint64_t key) const {
  for (std::size_t at = first_position(key);; at = next_position(at)) {
    const Slot& slot = slots_[at];
    if (slot.index == kAbsent) return at;
    if (slot.key != key || slot.size != static_cast<std::uint32_t>(name.size())) continue;
    if (fits_in_key(name) || names_[slot.index] == name) return at;
  }
}

void NameTable::grow() {
  const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(2 * slots_.size()));
  ++bits_;
  for (const Slot& slot : old) {
    if (slot.index == kAbsent) continue;
    std::size_t at = first_position(slot.key);
    while (slots_[at].index != kAbsent) at = next_position(at);
    slots_[at] = slot;
  }
}

}  // namespace cuprox::io
