// Products with the host's matrix type, for set-up and checks. Iterations use SlicedMatrix.
#pragma once

#include "base/matrix.hpp"

namespace cuprox {

double dot(const double* x, const double* y, Index size);
inline double dot(const Vector& x, const Vector& y) { return dot(x.data(), y.data(), length(x)); }

// to += factor from
void add_multiple(Vector& to, double factor, const Vector& from);

// The largest |x_i|, or NaN if there is one.
double max_norm(const double* x, Index size);
inline double max_norm(const Vector& x) { return max_norm(x.data(), length(x)); }

// The largest |a_ij| of each row.
Vector row_norms(const Matrix& A);

// product = Ax
void multiply(const Matrix& A, const double* x, double* product);

// product = A'y
void multiply_transposed(const Matrix& A, const double* y, double* product);

// product = A'y, and terms = |A|'|y|, the size of what was summed.
void multiply_transposed(const Matrix& A, const double* y, double* product, double* terms);

// Entry i of |A||x|.
double row_terms(const Matrix& A, Index i, const double* x);

}  // namespace cuprox
