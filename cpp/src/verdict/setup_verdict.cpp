#include "verdict/setup_verdict.hpp"

#include "experiment/enclosure.hpp"
#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "linear/methods.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"

#include <algorithm>
#include <array>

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

/// In degrees. Four antennas around the scatterer pass, and three do not. The second lets receivers
/// keep a quarter turn from their source.
constexpr double widest_gap = 115, widest_scattering_gap = 95;
/// In degrees. The widest gap once each bearing also stands for its opposite.
constexpr double widest_mirrored_gap = 30;
/// Deflected waves alone are enough if they show ripples of so many periods across the object.
constexpr double resolved_periods = 8;
/// These find a gap to a degree on the circle, and to a few on the sphere.
constexpr Index bearing_count = 1000;

double degrees_of(double cosine) { return std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / pi; }

/// Unit vectors from the centre to the antennas.
Matrix bearings(const Ports& antennas, const Vector& center) {
  if (antennas.far) return antennas.coordinates;
  Matrix offsets = antennas.coordinates.rowwise() - center.transpose();
  for (auto offset : offsets.rowwise()) offset.normalize();
  return offsets;
}

/// The full angle of the widest arc or cap that holds no bearing.
double gap_among(const Matrix& vectors) {
  const double golden_angle = pi * (3 - std::sqrt(5.0));
  Matrix probes(bearing_count, vectors.cols());
  for (Index i = 0; i < bearing_count; ++i) {
    const double height = vectors.cols() == 2 ? 0 : (2 * as_real(i) + 1) / bearing_count - 1;
    const Complex across = std::sqrt(1 - square(height)) * cis(golden_angle * as_real(i));
    probes.row(i) = Eigen::RowVector3d(across.real(), across.imag(), height).head(vectors.cols());
  }
  return 2 * degrees_of(
                 product(probes, vectors, Form::transpose_right).rowwise().maxCoeff().minCoeff());
}

/// The widest range, out of 180 degrees, without the angle of a measured pair.
double scattering_gap(const Matrix& cosines, const Matrix& measured) {
  std::array<bool, 181> seen{};
  for (Index i = 0; i < cosines.size(); ++i)
    if (measured(i) > 0) seen.at(std::lround(degrees_of(cosines(i)))) = true;
  Index run = 0, longest = 0;
  for (const bool present : seen) {
    run = present ? 0 : run + 1;
    longest = std::max(longest, run);
  }
  return as_real(longest);
}

/// Whether the waves that go on, from the straight ones up to some deflection, resolve the object.
bool resolves_without_echoes(const Measurement& data, const Matrix& cosines,
                             const Matrix& measured) {
  // A source and a receiver that face each other have the cosine -1.
  const double widest = (measured.array() > 0).select(cosines, -1).maxCoeff();
  if (scattering_gap(cosines, (cosines.array() > widest).select(1, measured)) >
      widest_scattering_gap)
    return false;
  const std::optional<Enclosure> object = wide_shadow(data);
  return object &&
         data.k.real() * object->radius * std::sqrt(2 + 2 * widest) >= pi * resolved_periods;
}

std::optional<Doubt> doubt_of_gaps(const Measurement& data, const Vector& center, bool needs_echoes,
                                   bool mirrored) {
  const Matrix measured = measured_either_way(data),
               sources = bearings(reversed(data.sources), center),
               receivers = bearings(data.receivers, center);
  const auto doubt = [](const char* what, double gap, int whole) {
    return Doubt{
        doubt_codes::limited_aperture,
        message("the aperture is limited: ", what, " leave a gap of ", std::lround(gap), " of ",
                whole,
                " degrees. The image may be smeared or misplaced, and the estimates of the "
                "noise and the radius are unsure")};
  };
  const auto gap_in = [&](const Matrix& vectors) {
    if (!mirrored) return gap_among(vectors);
    return gap_among((Matrix(2 * vectors.rows(), vectors.cols()) << vectors, -vectors).finished());
  };
  const double widest = mirrored ? widest_mirrored_gap : widest_gap;
  if (const double gap = gap_in(sources(nonzero_cells(measured.colwise().sum().transpose()), all));
      gap > widest)
    return doubt("the sources", gap, 360);
  if (const double gap = gap_in(receivers(nonzero_cells(measured.rowwise().sum()), all));
      gap > widest)
    return doubt("the receivers", gap, 360);
  const Matrix cosines = product(receivers, sources, Form::transpose_right);
  if (const double gap = scattering_gap(cosines, measured);
      gap > widest_scattering_gap &&
      (needs_echoes || !resolves_without_echoes(data, cosines, measured)))
    return doubt("the angles from source to receiver", gap, 180);
  return std::nullopt;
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
  return {Doubt{doubt_codes::region_undersampled,
                message("too few directions for the region: ", data.directions().size(),
                        " where about ", needed, " are needed. The image may show artefacts")}};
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
                        "Check k and the units")}};
}

std::optional<Doubt> judge_aperture(const Measurement& data, const Vector& center,
                                    bool needs_echoes) {
  return doubt_of_gaps(data, center, needs_echoes, false);
}

bool covers_half_turn(const Measurement& data, const Vector& center) {
  return !doubt_of_gaps(data, center, false, true);
}

} // namespace monoscat
