#include "problem/convexity.hpp"

void cuprox::require_convex(const Matrix&, const char*, Watch&) {}
