#include "methods/dual/regularised.hpp"

#include <algorithm>
#include <cmath>

#include "cpu/products.hpp"

namespace cuprox::dual {
namespace {

// The interior-point method needs about 20 factorisations, and more solves with each.
constexpr Count kPatience = 30;
// No pivot is truly below delta. If one comes out below half of it, round-off has overtaken delta.
constexpr double kDeltaGrowth = 100;
constexpr double kLargestDelta = 1e-5;

}  // namespace

Count Regularised::patience() const { return kPatience; }

void Regularised::find_direction(const Face& face, const Vector& slope, const Vector& tolerance,
                                 Vector& d) {
  if (face != face_) {
    face_ = face;
    while (factorise({delta_ / 2, 1}) > 0 && delta_ < kLargestDelta) delta_ *= kDeltaGrowth;
  }
  solve(slope, d);
  // slope'd = d'Hd + delta d'Ed. Where the second term is the larger, d is mostly flat.
  if (2 * delta_ * dot(d.data(), d.data(), qp_.m) <= dot(slope, d)) return;

  keep_flat_part(d, flat_);
  bool is_consistent = true;  // delta E flat is the slope that no step within the face removes
  for (Index i = 0; i < qp_.m; ++i)
    is_consistent &= delta_ * std::abs(flat_[i]) <= tolerance[i] / 2;
  if (is_consistent) {
    for (Index k = 0; k < length(d); ++k) d[k] -= flat_[k];
  } else {
    keep_flat_part(flat_, d);
  }
}

// A step of inverse iteration, which shrinks a part of curvature h by delta / (h + delta).
void Regularised::keep_flat_part(const Vector& d, Vector& flat) {
  side_.assign(d.size(), 0.0);
  for (Index i = 0; i < qp_.m; ++i) side_[i] = delta_ * d[i];
  flat.resize(d.size());
  solve(side_, flat);
}

}  // namespace cuprox::dual
