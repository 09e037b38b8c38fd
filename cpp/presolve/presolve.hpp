// Presolve: a smaller problem with the same solutions, and the way back from it.
//
// It decides no status. What it restores or proposes must still be tested on the original.
#pragma once

#include <optional>

#include "base/watch.hpp"
#include "presolve/history.hpp"
#include "presolve/remainder.hpp"

namespace cuprox {

class Presolved {
 public:
  // `original` must outlive this, and have no soft rows.
  Presolved(const Problem& original, Watch& watch);

  // False if too little could be removed, or if a certificate was met: then use the original.
  bool has_reduced() const { return remainder_.has_value(); }
  // It may have no rows, or neither rows nor columns. Its offset makes the objectives equal.
  const Problem& problem() const { return remainder_ ? remainder_->problem : original_; }

  // Certificates for the original that were met on the way, or null.
  const Vector* farkas() const { return farkas_ ? &*farkas_ : nullptr; }
  const Vector* ray() const { return ray_ ? &*ray_ : nullptr; }

  // From problem() to the original. The point need be neither optimal nor a vertex.
  void restore(const Point& reduced, Point& original) const;
  void restore_farkas(const Vector& reduced, Vector& original) const;
  void restore_ray(const Vector& reduced, Vector& original) const;

 private:
  const Problem& original_;
  presolve::History history_;
  std::optional<presolve::Remainder> remainder_;
  std::optional<Vector> farkas_, ray_;
};

}  // namespace cuprox
