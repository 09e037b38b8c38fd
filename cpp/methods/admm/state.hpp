// ADMM treats the variables and the rows alike, so its vectors run over both.
#pragma once

#include "problem/problem.hpp"

namespace cuprox::admm {

// Where (x, Ax) may lie.
struct Box {
  Vector lower, upper;      // (lb, l) and (ub, u)
  std::vector<Cone> cones;  // by their place in these; `lower` holds each one's apex

  Index linear_size() const { return cones.empty() ? length(lower) : cones[0].first_row; }
  bool is_fixed(Index k) const { return lower[k] == upper[k]; }
  bool is_free(Index k) const { return lower[k] == -kInf && upper[k] == kInf; }
};

struct State {
  Vector point;        // (x, Ax), within the box
  Vector multipliers;  // (z, y)
};

Box box_of(const Problem& problem);

State state_at_origin(const Box& box);
State state_at(const Problem& problem, const Box& box, const Point& point);

// The state at centre + v: its projection on the box, and rho times the way there.
State split(const Box& box, const Vector& centre, const Vector& v, const Vector& rho);

// (Px + c - A'y - z, Ax - s) for the point (x, s)
Vector residuals_at(const Problem& problem, const State& state);

Point point_of(const Problem& problem, const State& state);

// The problem that is left if the active set is right: active bounds fixed, the others gone.
Box active_box(const Box& box, const State& state);

}  // namespace cuprox::admm
