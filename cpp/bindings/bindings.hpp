// What the parts of the `_core` module share.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <utility>

#include "base/matrix.hpp"
#include "base/watch.hpp"

namespace cuprox::bindings {

namespace py = pybind11;

// A contiguous array of T; anything else is converted on the way in.
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class T>
std::vector<T> to_vector(const Array<T>& array) {
  return {array.data(), array.data() + array.size()};
}

template <class T>
py::array_t<T> to_array(const std::vector<T>& vector) {
  return py::array_t<T>(static_cast<py::ssize_t>(vector.size()), vector.data());
}

// Copies an array of `size` entries, or a float that stands for them all.
Vector broadcast(const py::object& source, Index size, const char* name);

// Copies a matrix, checking its indices and values; errors call it `name`. `source` is an array of
// two axes or a tuple (format, shape, first, second, data), where the format is "csr" or "csc"
// (with indptr and indices) or "coo" (with rows and columns).
Matrix to_matrix(py::handle source, const char* name);

// A Watch that lets Python's signal handlers run, and so throws on Ctrl-C. Needs no GIL to use.
Watch interruptible_watch(double time_limit = kInf);

void bind_problem(py::module_& module);
void bind_linalg(py::module_& module);
void bind_presolve(py::module_& module);
void bind_solve(py::module_& module);
void bind_kernels(py::module_& module);
void bind_files(py::module_& module);

}  // namespace cuprox::bindings
