// Instantiates the functors of cpp/kernels in device code. It is compiled, and never run.
#include "kernels/admm.hpp"
#include "kernels/cg.hpp"
#include "kernels/pdhg.hpp"

using namespace cuprox;

template <class Functor, class... Sum>
__global__ void each(Functor functor, Sum... sum) {
  functor(static_cast<Index>(threadIdx.x), sum...);
}

template <class T>
void launch_all() {
  const auto for_each = [](auto... functors) { (each<<<1, 1>>>(functors), ...); };
  const auto multiply = [](auto... functors) { (each<<<1, 1>>>(functors, T(1)), ...); };
  for_each(Scale<T>{}, Combine<T>{}, Product<T>{}, Dot<T>{}, CgUpdate<T>{});
  for_each(StepSize<T, const T*>{}, Distances<T>{}, LinearDualUpdate<T, NoRecord>{},
           ConeDualUpdate<T, Record<T>>{});
  for_each(RelaxAndReflect<T>{}, ProjectAndReflect<T>{}, AndersonDifferences<T>{}, RowWeights<T>{});
  multiply(PrimalUpdate<T, const T*, NoRecord>{}, PrimalUpdate<T, Uniform<T>, Record<T>>{},
           DualUpdate<T, NoRecord>{});
  multiply(StoreSum<T>{}, AddSum<T>{}, WeighSum<T>{}, ReducedRightSide<T>{}, AddDiagonal<T>{});
}

template void launch_all<float>();
template void launch_all<double>();
