// The bindings convert arguments and release the GIL. They hold no mathematics.
#pragma once

#include <monoscat/monoscat.hpp>
#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace monoscat::bindings {

namespace py = pybind11;
using ReleaseGil = py::call_guard<py::gil_scoped_release>;

/// Runs work(progress) without the GIL. The callback lets Ctrl-C through, and calls `report`
/// unless that is None. Python cancels by raising.
template <class Work> auto run(const py::object& report, const Work& work) {
  const Progress progress = [&](std::string_view stage, double fraction) {
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    if (!report.is_none()) report(stage, fraction);
    return true;
  };
  const py::gil_scoped_release release;
  return work(progress);
}

void bind_data(py::module_& module);
void bind_forward(py::module_& module);
void bind_operator(py::module_& module);
void bind_inverse(py::module_& module);

} // namespace monoscat::bindings
