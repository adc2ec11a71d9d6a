// Everything here is a batch. Python passes the members that take part as lists.
#include "bindings.hpp"

namespace monoscat::bindings {
namespace {

using Samples = std::vector<ComplexMatrix>;
using Points = std::vector<LinearizedOperator>;

/// The list of member(0) to member(count - 1).
template <class Member>
auto map_batch(const Operator& op, std::size_t count, const Progress& progress,
               const Member& member) {
  const py::gil_scoped_release release;
  std::vector<decltype(member(0))> results(count);
  op.for_batch(static_cast<Index>(count), [&](Index i) { results[i] = member(i); }, progress);
  return results;
}

} // namespace

void bind_operator(py::module_& module) {
  py::class_<LinearizedOperator>(module, "LinearizedOperator")
      .def_property_readonly("samples",
                             [](const LinearizedOperator& self) { return self.samples(); })
      .def_property_readonly("points_per_wavelength", &LinearizedOperator::points_per_wavelength)
      .def("model_error", &LinearizedOperator::model_error, ReleaseGil())
      .def("doubts", &LinearizedOperator::doubts, ReleaseGil());
  py::class_<OperatorSettings>(module, "OperatorSettings").def(py::init<int, double, bool>());
  py::class_<Operator>(module, "Operator")
      .def(py::init<Grid, std::vector<Measurement>, OperatorSettings, Progress>(), ReleaseGil())
      .def(py::init<Grid, std::vector<Sinogram>, OperatorSettings, Progress>(), ReleaseGil())
      .def("samples",
           [](const Operator& self, const ComplexMatrix& contrasts, const Progress& progress) {
             return map_batch(self, contrasts.cols(), progress,
                              [&](Index i) { return self(contrasts.col(i)); });
           })
      .def("linearize", &Operator::linearize_batch, ReleaseGil())
      .def("derivative",
           [](const Operator& self, const Points& points, const std::vector<ComplexMatrix>& changes,
              const Progress& progress) {
             return map_batch(self, points.size(), progress,
                              [&](Index i) { return points[i].derivative(changes.at(i)); });
           })
      .def("derivative_adjoint",
           [](const Operator& self, const Points& points, const std::vector<ComplexMatrix>& changes,
              const std::vector<Samples>& samples, const Progress& progress) {
             return map_batch(self, points.size(), progress, [&](Index i) {
               return points[i].derivative_adjoint(changes.at(i), samples.at(i));
             });
           });
}

} // namespace monoscat::bindings
