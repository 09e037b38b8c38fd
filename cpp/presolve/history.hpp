// The record of what presolve did, as steps that undo it.
#pragma once

#include <memory>
#include <new>
#include <type_traits>
#include <utility>

#include "presolve/interval.hpp"
#include "problem/problem.hpp"

namespace cuprox::presolve {

// A row or a column as it was at some stage.
struct Snapshot {
  const Index* index;
  const double* value;
  Index size;

  double dot(const double* v) const {
    double sum = 0;
    for (Index k = 0; k < size; ++k) sum += value[k] * v[index[k]];
    return sum;
  }
  template <class Visit>
  void for_each(Visit&& visit) const {
    for (Index k = 0; k < size; ++k) visit(index[k], value[k]);
  }
};

// A point on its way back, indexed as in the original. Each step turns a solution of the problem
// after its reduction into one of the problem before it. Removed rows start with y = 0, and fixed
// columns with their value.
//
// A certificate takes the same steps: it solves the problem whose costs and finite bounds are zero.
struct Restoration {
  double *x, *y;
  double* z;  // Px + c - A'y at this stage; right only for the columns that are `watched`
  const Matrix& P;
  bool is_certificate;
  double reach;  // the size of x

  double datum(double value) const { return is_certificate ? 0.0 : value; }
  Interval datum(Interval bounds) const {
    if (!is_certificate) return bounds;
    return {bounds.has_lower() ? 0.0 : -kInf, bounds.has_upper() ? 0.0 : kInf};
  }

  // Takes from z_j, and returns, what belongs to bounds that a reduction lent to x_j. A z_j that
  // points to a far bound is noise, and the distance would magnify it in the gap, so it fades.
  double reclaim(Index j, Interval lent) {
    if (lent.is_open(-z[j])) return 0;
    const double distance = is_certificate ? 0.0 : std::abs(x[j] - lent.end(-z[j]));
    const double part = distance > reach ? z[j] * (reach / distance) : z[j];
    z[j] -= part;
    return part;
  }
};

// A stack of closures. They and their snapshots are packed into a few blocks that never move.
class History {
 public:
  template <class Undo>
  void record(const Undo& undo) {
    static_assert(std::is_trivially_destructible_v<Undo>);
    struct Closure : Step {
      Undo body;
    };
    const auto run = [](const Step& step, Restoration& point) {
      static_cast<const Closure&>(step).body(point);
    };
    latest_ = new (allocate<Closure>(1)) Closure{{latest_, run}, undo};
  }

  void undo(Restoration point) const {
    for (const Step* step = latest_; step; step = step->earlier) step->run(*step, point);
  }

  template <class T>
  T* allocate(Index count) {
    static_assert(alignof(T) <= sizeof(Word));
    const std::size_t words = (count * sizeof(T) + sizeof(Word) - 1) / sizeof(Word);
    if (words > room_) add_block(words);
    room_ -= words;
    return reinterpret_cast<T*>(std::exchange(free_, free_ + words));
  }

 private:
  struct alignas(double) Word {
    std::byte bytes[sizeof(double)];
  };
  struct Step {
    const Step* earlier;
    void (*run)(const Step&, Restoration&);
  };
  static constexpr std::size_t kBlockWords = 4096;  // enough for all of a small problem

  void add_block(std::size_t words) {
    room_ = larger(words, kBlockWords);
    std::unique_ptr<Word[]> block(new Word[room_]);
    free_ = blocks_.emplace_back(std::move(block)).get();
  }

  std::vector<std::unique_ptr<Word[]>> blocks_;
  Word* free_ = nullptr;
  std::size_t room_ = 0;
  const Step* latest_ = nullptr;
};

}  // namespace cuprox::presolve
