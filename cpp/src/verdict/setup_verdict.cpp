#include "verdict/setup_verdict.hpp"

#include "experiment/enclosure.hpp"
#include "linear/methods.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"

namespace monoscat {
namespace {

/// In wavelengths. A narrower region sends out little but a monopole and a dipole.
constexpr double least_region_width = 0.15;
/// Antennas within this many of the region's radii see finer detail than the wavelength.
constexpr double close_antennas = 2;

bool lie_close(const Ports& antennas, const Grid& grid) {
  if (antennas.far) return false;
  const Vector center = enclosure_of(grid).center;
  return (antennas.coordinates.rowwise() - center.transpose()).rowwise().norm().maxCoeff() <
         close_antennas * grid.radius();
}

} // namespace

Doubt ignored_argument(const std::string& argument, const std::string& user) {
  return {doubt_codes::ignored_argument,
          message(argument, " was ignored: ", user, " does not use it")};
}

Doubts ignored_settings(const ConvexSettings& settings, const std::string& user) {
  const ConvexSettings defaults;
  Doubts doubts;
  if (settings.tolerance != defaults.tolerance)
    doubts.push_back(ignored_argument("tolerance", user));
  if (settings.max_iterations != defaults.max_iterations)
    doubts.push_back(ignored_argument("max_iterations", user));
  return doubts;
}

Doubts find_ignored(const Settings& settings) {
  const Method method = method_of(settings);
  const bool convex = method == Method::monotonicity;
  const std::string user = message("the method '", name_of(method), "'");
  Doubts doubts;
  if (!convex || settings.linear.solver)
    doubts = ignored_settings(settings.linear.convex,
                              convex ? "a solver other than the native one" : user);
  const auto note = [&](const char* argument, bool given, bool used) {
    if (given && !used) doubts.push_back(ignored_argument(argument, user));
  };
  note("linearization", settings.linear.linearization != Linearization::born,
       uses_linearization(method));
  note("alpha", settings.linear.alpha.has_value(), uses_alpha(method));
  note("solver", static_cast<bool>(settings.linear.solver), convex);
  note("modes", settings.linear.modes.has_value(), uses_modes(method));
  note("time_limit", settings.fit.time_limit.has_value(), method == Method::refined);
  note("model", static_cast<bool>(settings.fit.model), method == Method::refined);
  if (settings.fit.seed != 0 && !settings.fit.uncertainty)
    doubts.push_back(ignored_argument("seed", "a fit without error bars"));
  return doubts;
}

Doubts judge_directions(const FarField& data, double radius) {
  const Index needed = required_directions(data.k(), radius, data.directions().dimension());
  if (data.directions().size() >= needed) return {};
  return {Doubt{
      doubt_codes::region_undersampled,
      message(
          "too few directions for the region: ", data.directions().size(), " where about ", needed,
          " are needed. The image may show artefacts; use a smaller region or more directions")}};
}

Doubts judge_resolution(const Measurement& highest, const Grid& grid, Method method) {
  double width = 0;
  for (int axis = 0; axis < grid.dimension(); ++axis)
    width = std::max(width, grid.extent(axis) * highest.k.real() / (2 * pi));
  if (width >= least_region_width ||
      (method == Method::refined && lie_close(highest.receivers, grid)))
    return {};
  return {Doubt{doubt_codes::region_unresolved,
                message("the region is only ", significant(width, 1),
                        " wavelengths wide, so no shape in it can be resolved. "
                        "Check k and the units, or measure at a higher frequency")}};
}

} // namespace monoscat
