#include "bindings.hpp"

#include "examine/default_region.hpp"
#include "samples/defects.hpp"
#include "samples/holograms.hpp"
#include "samples/random_errors.hpp"
#include "samples/samples.hpp"

namespace monoscat::bindings {
namespace {

void bind_samples(py::module_& module) {
  py::class_<FarField>(module, "FarField")
      .def(py::init<double, Directions, ComplexMatrix, std::optional<double>, Polarization>())
      .def_property_readonly("polarization", &FarField::polarization)
      .def_property_readonly("k", &FarField::k)
      .def_property_readonly("directions", &FarField::directions)
      .def_property_readonly("u_inf", &FarField::u_inf)
      .def_property_readonly("noise_level", &FarField::given_noise_level)
      .def_property_readonly("doubts", &FarField::doubts)
      .def("operator_matrix", &FarField::operator_matrix)
      .def("with_noise", &FarField::with_noise, ReleaseGil());
  py::class_<Ports>(module, "Ports")
      .def(py::init<bool, Matrix, Vector>())
      .def_readonly("far", &Ports::far)
      .def_readonly("coordinates", &Ports::coordinates)
      .def_readonly("weights", &Ports::weights)
      .def_readonly("patterns", &Ports::patterns);
  py::enum_<Calibration>(module, "Calibration")
      .value("none", Calibration::none)
      .value("reference", Calibration::reference)
      .value("antennas", Calibration::antennas);
  py::enum_<WaveKind>(module, "WaveKind")
      .value("unspecified", WaveKind::unspecified)
      .value("electromagnetic", WaveKind::electromagnetic)
      .value("sound", WaveKind::sound);
  py::class_<Dielectric>(module, "Dielectric")
      .def(py::init<Complex, double, double, double>())
      .def("wave_number", &Dielectric::wave_number);
  py::class_<Fluid>(module, "Fluid")
      .def(py::init<double, double>())
      .def("wave_number", &Fluid::wave_number);
  py::class_<Noise>(module, "Noise").def_readwrite("level", &Noise::level);
  py::class_<Recording>(module, "Recording")
      .def_readwrite("reference", &Recording::reference)
      .def_readwrite("reference_measured", &Recording::reference_measured)
      .def_readwrite("calibration", &Recording::calibration)
      .def("set_calibrator", [](Recording& self, const KnownObject& object, ComplexMatrix values) {
        self.calibrator = std::make_shared<const KnownObject>(object);
        self.calibrator_values = std::move(values);
      });
  py::class_<Certainty>(module, "Certainty")
      .def_readwrite("time_factor", &Certainty::time_factor)
      .def_readwrite("polarization", &Certainty::polarization)
      .def_readwrite("factor", &Certainty::factor)
      .def_readwrite("every_sample", &Certainty::every_sample)
      .def_readwrite("scale", &Certainty::scale)
      .def_readwrite("order", &Certainty::order)
      .def_readwrite("calibration", &Certainty::calibration)
      .def_readwrite("equal_density", &Certainty::equal_density)
      .def_readwrite("rig_errors", &Certainty::rig_errors);
  py::class_<Measurement>(module, "Measurement")
      .def(py::init([](Complex k, Ports sources, Ports receivers, ComplexMatrix values) {
        return Measurement{{k, std::move(sources), std::move(receivers)}, std::move(values)};
      }))
      .def_readonly("sources", &Measurement::sources)
      .def_readonly("receivers", &Measurement::receivers)
      .def_readonly("values", &Measurement::values)
      .def_readonly("doubts", &Measurement::doubts)
      .def_readwrite("polarization", &Measurement::polarization)
      .def_readwrite("wave_kind", &Measurement::wave_kind)
      .def_readwrite("frequency", &Measurement::frequency)
      .def_readwrite("noise", &Measurement::noise)
      .def_readwrite("recording", &Measurement::recording)
      .def_readwrite("certain", &Measurement::certain);
  module.def("subtract_direct_wave", &subtract_direct_wave);
  module.def("with_calibration", &with_calibration);
  module.def("subtract_reference", &subtract_reference);
  module.def("with_relative_noise", &with_relative_noise, ReleaseGil());
  module.def("require_measurement", &require_measurement);
  module.def("enclosed_region", &enclosed_region);
  module.def("default_pixels_for", &default_pixels_for);
  module.def("on_common_rule", &on_common_rule);
  module.def("reciprocity_defect", &reciprocity_defect, ReleaseGil());

  py::enum_<Normalization>(module, "Normalization")
      .value("native", Normalization::native)
      .value("colton-kress", Normalization::colton_kress)
      .value("operator", Normalization::operator_matrix);
  py::class_<Conventions>(module, "Conventions")
      .def(py::init<bool, Normalization, Complex, bool, bool, bool, bool, double>());
  module.def("convert", &convert);

  py::class_<Sinogram>(module, "Sinogram")
      .def(py::init<double, Vector, double, double, ComplexMatrix>())
      .def_readonly("values", &Sinogram::values)
      .def_readwrite("rows", &Sinogram::rows)
      .def_readwrite("directions", &Sinogram::directions)
      .def_readwrite("aperture", &Sinogram::aperture)
      .def_readwrite("center", &Sinogram::center)
      .def_readwrite("wave_kind", &Sinogram::wave_kind)
      .def_readwrite("frequency", &Sinogram::frequency)
      .def_readwrite("binning", &Sinogram::binning)
      .def_readwrite("polarization", &Sinogram::polarization)
      .def_readwrite("certain", &Sinogram::certain)
      .def_readwrite("noise", &Sinogram::noise);
  module.attr("MAX_DETECTOR_PIXELS") = Sinogram::max_pixels;
  module.attr("MAX_VIEWS") = Sinogram::max_views;
  module.def("largest_pitch",
             [](const Sinogram& layout) { return largest_pitch(microscope_of(layout)); });
  module.def("default_grid", [](const Sinogram& layout, const std::optional<Bounds>& region) {
    const Microscope microscope = microscope_of(layout);
    return default_grid(region.value_or(field_of_view(microscope)), microscope);
  });
  py::class_<SinogramReport>(module, "SinogramReport")
      .def_readonly("missing", &SinogramReport::missing)
      .def_readonly("noise", &SinogramReport::noise)
      .def_readonly("relative_noise", &SinogramReport::relative_noise)
      .def_readonly("region", &SinogramReport::region)
      .def_readonly("enough_directions", &SinogramReport::enough_directions)
      .def_readonly("doubts", &SinogramReport::doubts)
      .def_readonly("notes", &SinogramReport::notes);
  module.def("check_sinogram", &check_sinogram, ReleaseGil());
  module.def("gaussian_matrix", &gaussian_matrix, ReleaseGil());
  module.def("has_far_field", &has_far_field);
  module.def("far_field_samples", &far_field_samples, ReleaseGil());
  module.def("sinogram_of", &sinogram_of, ReleaseGil());
}

void bind_rig(py::module_& module) {
  py::class_<Rig>(module, "Rig")
      .def_readonly("sources", &Rig::sources)
      .def_readonly("receivers", &Rig::receivers)
      .def_readonly("source_gains", &Rig::source_gains)
      .def_readonly("receiver_gains", &Rig::receiver_gains);
  py::class_<RigErrors>(module, "RigErrors").def(py::init<double, double, double, std::uint64_t>());
  module.def("with_errors", &with_errors);
  module.def("as_recorded", &as_recorded);
}

void bind_examination(py::module_& module) {
  py::class_<Completion>(module, "Completion")
      .def_readonly("far_field", &Completion::far_field)
      .def_readonly("misfit", &Completion::misfit)
      .def_readonly("sample_noise", &Completion::sample_noise);
  py::class_<CompletionSettings>(module, "CompletionSettings")
      .def(py::init<std::optional<Grid>, std::optional<Directions>>());
  module.def("complete", &complete, ReleaseGil());
  py::class_<CheckReport>(module, "CheckReport")
      .def_readonly("far_field", &CheckReport::far_field)
      .def_readonly("missing", &CheckReport::missing)
      .def_readonly("reciprocity_defect", &CheckReport::reciprocity_defect)
      .def_readonly("unitarity_defect", &CheckReport::unitarity_defect)
      .def_readonly("completion_misfit", &CheckReport::completion_misfit)
      .def_readonly("estimated_noise_level", &CheckReport::estimated_noise_level)
      .def_readonly("radius", &CheckReport::radius)
      .def_readonly("region", &CheckReport::region)
      .def_readonly("required_directions", &CheckReport::required_directions)
      .def_readonly("enough_directions", &CheckReport::enough_directions)
      .def_readonly("bad_samples", &CheckReport::bad_samples)
      .def_readonly("antennas", &CheckReport::antennas)
      .def_readonly("notes", &CheckReport::notes)
      .def_readonly("relative_noise", &CheckReport::relative_noise)
      .def_readonly("doubts", &CheckReport::doubts);
  py::class_<CheckSettings>(module, "CheckSettings").def(py::init<std::optional<Grid>, double>());
  module.def("check", &check, ReleaseGil());
}

} // namespace

void bind_data(py::module_& module) {
  py::class_<Doubt>(module, "Doubt")
      .def(py::init<std::string, std::string>())
      .def_readonly("code", &Doubt::code)
      .def_readonly("text", &Doubt::text);
  bind_samples(module);
  bind_rig(module);
  bind_examination(module);
}

} // namespace monoscat::bindings
