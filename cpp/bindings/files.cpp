// Binds the file readers.
#include <string_view>

#include "bindings/bindings.hpp"
#include "io/mps_reader.hpp"

namespace cuprox::bindings {
namespace {

py::tuple to_names(const io::NameTable& table) {
  py::tuple names(table.size());
  for (Index k = 0; k < table.size(); ++k) names[k] = py::str(table[k].data(), table[k].size());
  return names;
}

// In the form that SciPy's coo_array takes.
py::tuple to_coo(const io::Triplets& entries) {
  return py::make_tuple(to_array(entries.values),
                        py::make_tuple(to_array(entries.rows), to_array(entries.columns)));
}

py::tuple to_arguments_and_warnings(const io::FileProblem& problem) {
  using namespace py::literals;
  const py::dict arguments(
      "c"_a = to_array(problem.c), "A"_a = to_coo(problem.A), "l"_a = to_array(problem.l),
      "u"_a = to_array(problem.u), "lb"_a = to_array(problem.lb), "ub"_a = to_array(problem.ub),
      "P"_a = to_coo(problem.P), "offset"_a = problem.offset, "maximize"_a = problem.maximize,
      "row_names"_a = to_names(problem.row_names),
      "column_names"_a = to_names(problem.column_names));
  py::list warnings;
  for (const std::string& warning : problem.warnings) warnings.append(warning);
  return py::make_tuple(arguments, warnings);
}

py::tuple read_mps(const py::bytes& text, bool relax_integrality) {
  const std::string_view view = text;
  Watch watch = interruptible_watch();
  io::FileProblem problem;
  {
    py::gil_scoped_release release;
    problem = io::read_mps(view, relax_integrality, watch);
  }
  return to_arguments_and_warnings(problem);
}

}  // namespace

void bind_files(py::module_& module) {
  module.def("read_mps", &read_mps, py::arg("text"), py::arg("relax_integrality"),
             "Parses MPS text in UTF-8 into the arguments of Problem, and a list of warnings.");
}

}  // namespace cuprox::bindings
