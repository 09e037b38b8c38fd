#pragma once

#include <array>
#include <optional>

#include "problem/settings.hpp"

namespace cuprox {

enum class Status {
  optimal,
  infeasible,
  unbounded,
  time_limit,
  iteration_limit,
  interrupted,
  numerical_error
};

enum class Phase { setup, factorise, iterate, polish, certify };
constexpr std::array kPhaseNames{"setup", "factorise", "iterate", "polish", "certify"};
using Timings = std::array<double, kPhaseNames.size()>;

// The three measures of the accuracy test.
struct Residuals {
  double primal = kNaN;
  double dual = kNaN;
  double gap = kNaN;
};

// The rows and the variables' bounds that cannot all hold.
struct Conflict {
  Indices rows, columns;
};

// Everything is in the user's terms: signs are those of the user's objective.
struct Result {
  Status status = Status::numerical_error;
  Method method = Method::automatic;
  Count iterations = 0;
  double objective = kNaN;
  Residuals residuals;
  Vector x, y, z, row_values;
  std::optional<Vector> certificate;
  Conflict conflict;
  Timings timings{};
};

}  // namespace cuprox
