// Everything here is a batch. Python passes the members that take part as lists.
#include "bindings.hpp"

namespace monoscat::bindings {
namespace {

using Samples = std::vector<ComplexMatrix>;
using Points = std::vector<LinearizedOperator>;

/// The list of member(0) to member(count - 1).
template <class Member>
auto map_batch(const Operator& op, std::size_t count, const py::object& report,
               const Member& member) {
  return run(report, [&](const Progress& progress) {
    std::vector<decltype(member(0))> results(count);
    op.for_batch(static_cast<Index>(count), [&](Index i) { results[i] = member(i); }, progress);
    return results;
  });
}

} // namespace

void bind_operator(py::module_& module) {
  py::class_<LinearizedOperator>(module, "LinearizedOperator")
      .def_property_readonly("samples",
                             [](const LinearizedOperator& self) { return self.samples(); })
      .def_property_readonly("points_per_wavelength", &LinearizedOperator::points_per_wavelength)
      .def("doubts", [](const LinearizedOperator& self, const py::object& report) {
        return run(report, [&](const Progress& progress) { return self.doubts(progress); });
      });
  py::class_<Operator>(module, "Operator")
      .def(py::init([](const Grid& grid, const std::vector<Measurement>& like, int subdivisions,
                       double tolerance, bool warm_start, const py::object& report) {
        return run(report, [&](const Progress& progress) {
          return Operator(grid, like, {subdivisions, tolerance, warm_start}, progress);
        });
      }))
      .def("samples",
           [](const Operator& self, const ComplexMatrix& contrasts, const py::object& report) {
             return map_batch(self, contrasts.cols(), report,
                              [&](Index i) { return self(contrasts.col(i)); });
           })
      .def("linearize",
           [](const Operator& self, const ComplexMatrix& contrasts, const py::object& report) {
             return run(report, [&](const Progress& progress) {
               return self.linearize_batch(contrasts, progress);
             });
           })
      .def("derivative",
           [](const Operator& self, const Points& points, const std::vector<ComplexMatrix>& changes,
              const py::object& report) {
             return map_batch(self, points.size(), report,
                              [&](Index i) { return points[i].derivative(changes.at(i)); });
           })
      .def("derivative_adjoint",
           [](const Operator& self, const Points& points, const std::vector<ComplexMatrix>& changes,
              const std::vector<Samples>& samples, const py::object& report) {
             return map_batch(self, points.size(), report, [&](Index i) {
               return points[i].derivative_adjoint(changes.at(i), samples.at(i));
             });
           });
}

} // namespace monoscat::bindings
