#pragma once

#include "base/types.hpp"

namespace cuprox::presolve {

// A first-in, first-out queue of indices below `size`, which holds each at most once.
class WorkList {
 public:
  explicit WorkList(Index size) : next_(size + 1, kAbsent), head_(size), last_(size) {}

  bool is_empty() const { return last_ == head_; }

  void push(Index k) {
    if (next_[k] != kAbsent) return;
    next_[k] = head_;
    next_[last_] = k;
    last_ = k;
  }

  Index pop() {
    const Index k = next_[head_];
    next_[head_] = next_[k];
    next_[k] = kAbsent;
    if (k == last_) last_ = head_;
    return k;
  }

 private:
  static constexpr Index kAbsent = -1;

  Indices next_;  // a ring through the waiting indices and the extra element `head_`
  Index head_, last_;
};

}  // namespace cuprox::presolve
