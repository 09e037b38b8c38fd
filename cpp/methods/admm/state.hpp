// ADMM treats the variables and the rows alike, so its vectors run over both.
#pragma once

#include "problem/problem.hpp"

namespace cuprox::admm {

struct Box {
  Vector lower, upper;  // (lb, l) and (ub, u)
};

struct State {
  Vector point;        // (x, Ax), within the box
  Vector multipliers;  // (z, y)
};

Box box_of(const Problem& problem);

// The state for a point, which may be null.
State state_at(const Problem& problem, const Box& box, const Point* point);

// (Px + c - A'y - z, Ax - s) for the point (x, s)
Vector residuals_at(const Problem& problem, const State& state);

Point point_of(const Problem& problem, const State& state);

// The problem that is left if the active set is right: active bounds fixed, the others gone.
Box active_box(const Box& box, const State& state);

}  // namespace cuprox::admm
