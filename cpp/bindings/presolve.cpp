// _core.Presolved, so that presolve and its undo can be tested alone.
#include "presolve/presolve.hpp"

#include "bindings/bindings.hpp"

namespace cuprox::bindings {
namespace {

py::object array_or_none(const Vector* vector) {
  return vector ? py::object(to_array(*vector)) : py::none();
}

std::unique_ptr<Presolved> presolve_for_python(const Problem& problem) {
  Watch watch = interruptible_watch();
  const py::gil_scoped_release released;
  return std::make_unique<Presolved>(problem, watch);
}

py::list cone_sizes(const Presolved& self) {
  py::list sizes;
  for (const Cone& cone : self.problem().cones) sizes.append(cone.size);
  return sizes;
}

py::tuple restore(const Presolved& self, const py::object& x, const py::object& y) {
  Point point;
  self.restore({broadcast(x, self.problem().n(), "x"), broadcast(y, self.problem().m(), "y")},
               point);
  return py::make_tuple(to_array(point.x), to_array(point.y));
}

py::array_t<double> restore_farkas(const Presolved& self, const py::object& y) {
  Vector restored;
  self.restore_farkas(broadcast(y, self.problem().m(), "y"), restored);
  return to_array(restored);
}

py::array_t<double> restore_ray(const Presolved& self, const py::object& d) {
  Vector restored;
  self.restore_ray(broadcast(d, self.problem().n(), "d"), restored);
  return to_array(restored);
}

}  // namespace

void bind_presolve(py::module_& module) {
  py::class_<Presolved>(module, "Presolved")
      .def(py::init(&presolve_for_python), py::keep_alive<1, 2>())
      .def_property_readonly("has_reduced", &Presolved::has_reduced)
      .def_property_readonly("problem", &Presolved::problem)
      .def_property_readonly("offset", [](const Presolved& p) { return p.problem().offset; })
      .def_property_readonly("cone_sizes", &cone_sizes)
      .def_property_readonly("farkas", [](const Presolved& p) { return array_or_none(p.farkas()); })
      .def_property_readonly("ray", [](const Presolved& p) { return array_or_none(p.ray()); })
      .def("restore", &restore)
      .def("restore_farkas", &restore_farkas)
      .def("restore_ray", &restore_ray);
}

}  // namespace cuprox::bindings
