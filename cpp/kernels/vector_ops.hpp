// Element-wise operations for a back end's for_each, reduce and multiply.
#pragma once

#include "base/types.hpp"

namespace cuprox {

// What a reduction's functor returns: one term of each of N sums. Sums are always in double.
template <int N>
struct Sums {
  static constexpr int kCount = N;
  double of[N];
};

// to = factor from
template <class T>
struct Scale {
  T* to;
  T factor;
  const T* from;
  CUPROX_HD void operator()(Index i) const { to[i] = factor * from[i]; }
};

// to = a x + b y
template <class T>
struct Combine {
  T* to;
  T a;
  const T* x;
  T b;
  const T* y;
  CUPROX_HD void operator()(Index i) const { to[i] = a * x[i] + b * y[i]; }
};

// to = x y
template <class T>
struct Product {
  T* to;
  const T* x;
  const T* y;
  CUPROX_HD void operator()(Index i) const { to[i] = x[i] * y[i]; }
};

template <class T>
struct Dot {
  const T* x;
  const T* y;
  CUPROX_HD Sums<1> operator()(Index i) const { return {{double(x[i]) * double(y[i])}}; }
};

// For multiply: to = Ax
template <class T>
struct StoreSum {
  T* to;
  CUPROX_HD void operator()(Index i, T sum) const { to[i] = sum; }
};

// For multiply: to = base + Ax
template <class T>
struct AddSum {
  T* to;
  const T* base;
  CUPROX_HD void operator()(Index i, T sum) const { to[i] = base[i] + sum; }
};

// For multiply: to = diag(weight) Ax
template <class T>
struct WeighSum {
  T* to;
  const T* weight;
  CUPROX_HD void operator()(Index i, T sum) const { to[i] = weight[i] * sum; }
};

}  // namespace cuprox
