#include "bindings.hpp"

#include "linear/methods.hpp"
#include "runtime/progress.hpp"
#include "verdict/setup_verdict.hpp"

#include <pybind11/functional.h>

namespace monoscat::bindings {
namespace {

void bind_stages(py::module_& module) {
  py::class_<KnownObject>(module, "KnownObject")
      .def(py::init<std::vector<Scatterer>>())
      .def(py::init<const Medium&>())
      .def_static("of_balls", &KnownObject::of_balls, ReleaseGil())
      .def_static("across_band", &KnownObject::across_band);
  module.attr("AUTOMATIC_MODES") = automatic_modes;
  py::class_<PlanSettings>(module, "PlanSettings")
      .def(py::init<std::optional<KnownObject>, std::optional<Index>>());
  py::class_<Plan>(module, "Plan")
      .def(py::init<double, Directions, Grid, PlanSettings, Progress>(), ReleaseGil())
      .def_property_readonly("order", &Plan::order)
      .def_property_readonly("densities", [](const Plan& plan) { return plan.densities(); })
      .def_property_readonly("k", &Plan::k)
      .def_property_readonly("directions", &Plan::directions)
      .def_property_readonly("grid", &Plan::grid)
      .def("pixel_matrices", &Plan::pixel_matrices, ReleaseGil())
      .def("apply", &Plan::apply, ReleaseGil())
      .def("adjoint", &Plan::adjoint, ReleaseGil())
      .def(
          "compressed_map",
          [](const Plan& plan, const Progress& progress) {
            CompressedMap map = plan.compressed_map(progress);
            return std::pair(std::move(map.coordinates), std::move(map.basis));
          },
          ReleaseGil());
  py::enum_<Linearization>(module, "Linearization")
      .value("born", Linearization::born)
      .value("phase", Linearization::phase);
  module.def(
      "linearize",
      [](const FarField& data, Linearization linearization, double sign, const Progress& progress) {
        const ProgressScope scope(progress);
        return linearize(data, linearization, sign);
      },
      ReleaseGil());
  module.def("bounds", &bounds, ReleaseGil());
  py::class_<BoundDiagnostics>(module, "BoundDiagnostics")
      .def_readonly("beta", &BoundDiagnostics::beta)
      .def_readonly("counts", &BoundDiagnostics::counts)
      .def_readonly("shifted_beta", &BoundDiagnostics::shifted_beta);
  module.def("bound_diagnostics", &bound_diagnostics, ReleaseGil());
  module.def("tikhonov", &tikhonov, ReleaseGil());
  module.def("factorization", &factorization, ReleaseGil());
  module.def("probe", &probe, ReleaseGil());
  module.def("guaranteed_region", &guaranteed_region, ReleaseGil());
  module.def("indicator_support", &indicator_support);
  module.def("iou", &iou);
  module.def("relative_error", &relative_error);
}

void bind_convex(py::module_& module) {
  py::class_<ConvexProgram>(module, "ConvexProgram")
      .def(py::init<Plan, ComplexMatrix, Vector, double>())
      .def_readonly("plan", &ConvexProgram::plan)
      .def_readonly("linearized", &ConvexProgram::linearized)
      .def_readonly("upper", &ConvexProgram::upper)
      .def_readonly("alpha", &ConvexProgram::alpha);
  py::class_<ConvexSettings>(module, "ConvexSettings").def(py::init<double, int>());
  py::class_<ConvexSolution>(module, "ConvexSolution")
      .def(py::init<Vector, double, double, double, int, double, std::vector<Doubt>>())
      .def_readonly("image", &ConvexSolution::image)
      .def_readonly("objective", &ConvexSolution::objective)
      .def_readonly("lower_bound", &ConvexSolution::lower_bound)
      .def_readonly("gap", &ConvexSolution::gap)
      .def_readonly("iterations", &ConvexSolution::iterations)
      .def_readonly("operations", &ConvexSolution::operations);
  module.def(
      "solve",
      py::overload_cast<const ConvexProgram&, const ConvexSettings&, const Progress&>(&solve),
      ReleaseGil());
  module.def("objective", &objective, ReleaseGil());
  module.def("certify", &certify, ReleaseGil());
}

} // namespace

void bind_inverse(py::module_& module) {
  bind_stages(module);
  bind_convex(module);

  py::enum_<Method>(module, "Method")
      .value("monotonicity", Method::monotonicity)
      .value("bounds", Method::bounds)
      .value("tikhonov", Method::tikhonov)
      .value("factorization", Method::factorization)
      .value("refined", Method::refined)
      .value("probe", Method::probe);
  py::class_<LinearSettings>(module, "LinearSettings")
      .def_readwrite("linearization", &LinearSettings::linearization)
      .def_readwrite("alpha", &LinearSettings::alpha)
      .def_readwrite("modes", &LinearSettings::modes)
      .def_readwrite("convex", &LinearSettings::convex)
      .def_readwrite("solver", &LinearSettings::solver);
  py::class_<StartImage>(module, "StartImage").def(py::init<ComplexVector, Mask>());
  py::class_<FitSettings>(module, "FitSettings")
      .def_readwrite("q_max", &FitSettings::q_max)
      .def_readwrite("both_signs", &FitSettings::both_signs)
      .def_readwrite("absorbing", &FitSettings::absorbing)
      .def_readwrite("start", &FitSettings::start)
      .def_readwrite("magnitude_only", &FitSettings::magnitude_only)
      .def_readwrite("time_limit", &FitSettings::time_limit)
      .def_readwrite("uncertainty", &FitSettings::uncertainty)
      .def_readwrite("seed", &FitSettings::seed);
  py::class_<Settings>(module, "Settings")
      .def(py::init<>())
      .def_readwrite("q_min", &Settings::q_min)
      .def_readwrite("method", &Settings::method)
      .def_readwrite("linear", &Settings::linear)
      .def_readwrite("fit", &Settings::fit)
      .def_readwrite("pixels", &Settings::pixels)
      .def_readwrite("known", &Settings::known)
      .def_readwrite("baseline", &Settings::baseline)
      .def_readwrite("on_misfit", &Settings::on_misfit)
      .def_readwrite("on_doubt", &Settings::on_doubt);
  module.def("uses_linearization", &uses_linearization);
  module.def("ignored_settings", &ignored_settings);
  module.def("ignored_argument", &ignored_argument);
  py::class_<SampleFit>(module, "SampleFit")
      .def_readonly("k", &SampleFit::k)
      .def_readonly("data", &SampleFit::data)
      .def_readonly("model", &SampleFit::model);
  py::class_<Candidate>(module, "Candidate")
      .def_readonly("material", &Candidate::material)
      .def_readonly("start", &Candidate::start)
      .def_readonly("misfit", &Candidate::misfit)
      .def_readonly("score", &Candidate::score)
      .def_readonly("seconds", &Candidate::seconds)
      .def_readonly("status", &Candidate::status);
  py::class_<Uncertainty>(module, "Uncertainty")
      .def_readonly("image_std", &Uncertainty::image_std)
      .def_readonly("support_probability", &Uncertainty::support_probability)
      .def_readonly("error_bound", &Uncertainty::error_bound)
      .def_readonly("permittivity_std", &Uncertainty::permittivity_std)
      .def_readonly("conductivity_std", &Uncertainty::conductivity_std)
      .def_readonly("speed_std", &Uncertainty::speed_std)
      .def_readonly("attenuation_std", &Uncertainty::attenuation_std)
      .def_readonly("density_std", &Uncertainty::density_std);
  py::class_<Refinement>(module, "Refinement")
      .def_readonly("uncertainty", &Refinement::uncertainty)
      .def_readonly("candidates", &Refinement::candidates)
      .def_readonly("convex_image", &Refinement::convex_image)
      .def_readonly("misfit_history", &Refinement::misfit_history)
      .def_readonly("expected_misfit", &Refinement::expected_misfit)
      .def_readonly("q_min", &Refinement::q_min)
      .def_readonly("both_signs", &Refinement::both_signs)
      .def_readonly("band_contrast", &Refinement::band_contrast)
      .def_readonly("density", &Refinement::density)
      .def_readonly("converged", &Refinement::converged)
      .def_readonly("starts", &Refinement::starts);
  py::class_<MicroscopeFit>(module, "MicroscopeFit")
      .def_readonly("center", &MicroscopeFit::center)
      .def_readonly("distance", &MicroscopeFit::distance)
      .def_readonly("model_error", &MicroscopeFit::model_error);
  py::class_<Result>(module, "Result")
      .def_readonly("microscope", &Result::microscope)
      .def_readonly("image", &Result::image)
      .def_readonly("absorption", &Result::absorption)
      .def_readonly("modes", &Result::modes)
      .def_readonly("notes", &Result::notes)
      .def_readonly("antennas", &Result::antennas)
      .def_readonly("relative_noise", &Result::relative_noise)
      .def_readonly("permittivity", &Result::permittivity)
      .def_readonly("conductivity", &Result::conductivity)
      .def_readonly("speed", &Result::speed)
      .def_readonly("attenuation", &Result::attenuation)
      .def_readonly("factors", &Result::factors)
      .def_readonly("wave_numbers", &Result::wave_numbers)
      .def_readonly("polarization", &Result::polarization)
      .def_readonly("conducting", &Result::conducting)
      .def_readonly("support", &Result::support)
      .def_readonly("fine_radii", &Result::fine_radii)
      .def_readonly("beta", &Result::beta)
      .def_readonly("misfit", &Result::misfit)
      .def_readonly("convex", &Result::convex)
      .def_readonly("refinement", &Result::refinement)
      .def_readonly("doubts", &Result::doubts)
      .def_readonly("grid", &Result::grid)
      .def_readonly("noise_level", &Result::noise_level)
      .def_readonly("alpha", &Result::alpha)
      .def_readonly("sample_fits", &Result::sample_fits)
      .def_readonly("completion_misfit", &Result::completion_misfit);
  module.def("convex_program",
             py::overload_cast<const Measurement&, const Plan&, const Settings&, const Progress&>(
                 &convex_program),
             ReleaseGil());
  module.def("reconstruct_sinograms",
             py::overload_cast<const std::vector<Sinogram>&, const std::optional<Grid>&,
                               const Settings&, const Progress&>(&reconstruct),
             ReleaseGil());
  module.def(
      "reconstruct",
      [](const std::vector<Measurement>& data, const std::optional<Grid>& grid,
         const std::optional<Plan>& plan, const Settings& settings, const Progress& progress) {
        if (plan) return reconstruct(data, *plan, settings, progress);
        return grid ? reconstruct(data, *grid, settings, progress)
                    : reconstruct(data, settings, progress);
      },
      ReleaseGil());
}

} // namespace monoscat::bindings
