#include "bindings.hpp"

#include "geometry/cells.hpp"
#include "special/bessel.hpp"

namespace monoscat::bindings {
namespace {

using Scene = std::vector<Scatterer>;

void bind_geometry(py::module_& module) {
  py::class_<Grid>(module, "Grid")
      .def(py::init<const std::vector<double>&, const std::vector<Index>&>())
      .def("centers", &Grid::centers)
      .def("pixels", &Grid::pixels)
      .def_property_readonly("region", &Grid::region);
  py::class_<Directions>(module, "Directions")
      .def(py::init<Matrix, Vector>())
      .def_static("circle", &Directions::circle)
      .def_property_readonly("vectors", &Directions::vectors)
      .def_property_readonly("weights", &Directions::weights);
  module.def("default_pixels", &default_pixels);
  module.attr("MAX_DIRECTIONS") = Directions::max_size;
  py::class_<Curve>(module, "Curve")
      .def_static("disk", &Curve::disk)
      .def_static("ellipse", &Curve::ellipse)
      .def_static("kite", &Curve::kite)
      .def_static("star", &Curve::star)
      .def_static("from_points", &Curve::from_points, ReleaseGil())
      .def_static("polygon", &Curve::polygon, ReleaseGil())
      .def_property_readonly("corners", [](const Curve& curve) { return curve.corners(); })
      .def("sample", [](const Curve& curve, Index count) { return curve.sample(count); })
      .def_property_readonly("center", &Curve::center)
      .def_property_readonly("radius", &Curve::radius)
      .def_property_readonly("deviation", &Curve::deviation)
      .def_property_readonly("doubts", &Curve::doubts);
}

} // namespace

void bind_forward(py::module_& module) {
  bind_geometry(module);

  py::enum_<Polarization>(module, "Polarization")
      .value("tm", Polarization::tm)
      .value("te", Polarization::te);
  module.def("hankel", [](Complex z) {
    const Hankel values = hankel(z);
    return std::pair(values.order0, values.order1);
  });

  py::class_<Scatterer>(module, "Scatterer")
      .def(py::init([](Curve shape, Complex contrast, bool conductor, double density) {
        Scatterer body(std::move(shape), contrast);
        body.conductor = conductor;
        body.density = density;
        return body;
      }));
  py::class_<NystromSettings>(module, "NystromSettings")
      .def(py::init<double, Index, Polarization>());
  py::class_<NystromSolution>(module, "NystromSolution")
      .def_readonly("far_field", &NystromSolution::far_field)
      .def_readonly("nodes", &NystromSolution::nodes)
      .def_readonly("error_estimate", &NystromSolution::error_estimate);
  module.def("solve_nystrom", &solve_nystrom, ReleaseGil());
  module.def("total_field", &total_field, ReleaseGil());
  module.def("simulate_samples",
             py::overload_cast<const Scene&, Complex, const Ports&, const Ports&,
                               const NystromSettings&, const Progress&>(&simulate),
             ReleaseGil());

  py::class_<Ball>(module, "Ball")
      .def(py::init(
          [](std::array<double, 3> center, double radius, Complex contrast, bool conductor) {
            Ball ball(center, radius, contrast);
            ball.conductor = conductor;
            return ball;
          }));
  py::class_<BallSettings>(module, "BallSettings").def(py::init<double>());
  module.def("simulate_balls",
             py::overload_cast<const std::vector<Ball>&, Complex, const Ports&, const Ports&,
                               const BallSettings&, const Progress&>(&simulate_balls),
             ReleaseGil());

  py::class_<Medium>(module, "Medium")
      .def(py::init<Grid, ComplexVector>())
      .def_readwrite("density", &Medium::density);
  module.def("simulate_medium",
             py::overload_cast<const Medium&, Complex, const Ports&, const Ports&,
                               const VolumeSettings&, const Progress&>(&simulate),
             ReleaseGil());
  py::class_<VolumeSettings>(module, "VolumeSettings")
      .def(py::init<double, double, Polarization>());
  py::class_<VolumeSolution>(module, "VolumeSolution")
      .def(py::init<Medium, double, Directions, VolumeSettings, Progress>(), ReleaseGil())
      .def_property_readonly("far_field", &VolumeSolution::far_field)
      .def_property_readonly("points_per_wavelength", &VolumeSolution::points_per_wavelength)
      .def("error_estimate", &VolumeSolution::error_estimate, ReleaseGil())
      .def("derivative", &VolumeSolution::derivative, ReleaseGil())
      .def("adjoint", &VolumeSolution::adjoint, ReleaseGil());
}

} // namespace monoscat::bindings
