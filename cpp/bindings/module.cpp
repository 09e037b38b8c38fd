// The module cuprox._core.
#include "base/errors.hpp"
#include "bindings/bindings.hpp"

namespace cuprox::bindings {

Watch interruptible_watch(double time_limit) {
  return Watch(time_limit, [] {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
}

}  // namespace cuprox::bindings

PYBIND11_MODULE(_core, module) {
  using namespace cuprox::bindings;
  module.doc() = "The compiled part of cuprox. Private: it may change in any release.";

  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const cuprox::InvalidInput& fault) {
      py::set_error(py::module_::import("cuprox._errors").attr("InvalidInputError"), fault.what());
    }
  });

  bind_files(module);
  bind_problem(module);
  bind_presolve(module);
  bind_solve(module);
  bind_kernels(module);
  bind_linalg(module);
}
