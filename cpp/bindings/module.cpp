#include "bindings.hpp"

#include "runtime/options.hpp"
#include "runtime/require.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace monoscat;
  namespace py = pybind11;
  spell_options_for_package();
  py::register_exception<InputError>(module, "InputError", PyExc_ValueError);
  py::register_exception<SolverError>(module, "SolverError", PyExc_RuntimeError);

  module.def("version", &version);
  module.def("thread_count", &thread_count);
  module.def("set_thread_count", &set_thread_count, py::arg("count"),
             "Threads a call; 0 for the default.");
  module.def("memory_limit", &memory_limit, "In GB, for one stage of a call.");
  module.def("default_memory_limit", &default_memory_limit);
  module.def("set_memory_limit", &set_memory_limit, py::arg("gigabytes"),
             "0 for the default, which is half of what the machine or its container has.");
  module.def("available_instruction_sets", &available_instruction_sets);
  module.def("instruction_set", &instruction_set);
  module.def("set_instruction_set", &set_instruction_set, py::arg("name"));

  module.def("require_positive", &require_positive);
  module.def("require_non_negative", &require_non_negative);
  module.def("require_contrast", [](double q, const char* name) { require_contrast(q, name); });
  module.def("require_host", &require_host);

  bindings::bind_forward(module);
  bindings::bind_data(module);
  bindings::bind_operator(module);
  bindings::bind_inverse(module);
}
