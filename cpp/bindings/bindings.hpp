// The bindings convert arguments and release the GIL. They hold no mathematics.
#pragma once

#include <monoscat/monoscat.hpp>
#include <pybind11/complex.h>
#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

/// Makes a Progress of a Python callable, or of None. It lets Ctrl-C through, and Python cancels by
/// raising. It borrows the callable, so it must not outlive the call.
template <> struct pybind11::detail::type_caster<monoscat::Progress> {
  PYBIND11_TYPE_CASTER(monoscat::Progress, const_name("object"));

  bool load(handle report, bool /*convert*/) {
    value = [report](std::string_view stage, double fraction) {
      const gil_scoped_acquire gil;
      if (PyErr_CheckSignals() != 0) throw error_already_set();
      if (!report.is_none()) report(stage, fraction);
      return true;
    };
    return true;
  }
};

namespace monoscat::bindings {

namespace py = pybind11;
using ReleaseGil = py::call_guard<py::gil_scoped_release>;

void bind_data(py::module_& module);
void bind_forward(py::module_& module);
void bind_operator(py::module_& module);
void bind_inverse(py::module_& module);

} // namespace monoscat::bindings
