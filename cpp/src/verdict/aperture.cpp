#include "verdict/setup_verdict.hpp"

#include "geometry/cells.hpp"
#include "linalg/dense.hpp"
#include "runtime/message.hpp"
#include "runtime/numbers.hpp"
#include "samples/missing.hpp"
#include "samples/rays.hpp"

#include <algorithm>
#include <array>

namespace monoscat {
namespace {

/// In degrees. Four antennas around the scatterer pass, and three do not. The second lets receivers
/// keep a quarter turn from their source.
constexpr double widest_gap = 115, widest_scattering_gap = 95;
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

} // namespace

std::optional<Doubt> judge_aperture(const Measurement& data, const Vector& center,
                                    bool needs_echoes) {
  const Matrix measured = measured_either_way(data),
               sources = bearings(reversed(data.sources), center),
               receivers = bearings(data.receivers, center);
  const auto doubt = [](const char* what, double gap, int whole) {
    return Doubt{
        doubt_codes::limited_aperture,
        message("the aperture is limited: ", what, " leave a gap of ", std::lround(gap), " of ",
                whole,
                " degrees. The image may be smeared or misplaced, and the estimates of the "
                "noise and the radius are unsure; measure from all sides if you can")};
  };
  if (const double gap =
          gap_among(sources(nonzero_cells(measured.colwise().sum().transpose()), all));
      gap > widest_gap)
    return doubt("the sources", gap, 360);
  if (const double gap = gap_among(receivers(nonzero_cells(measured.rowwise().sum()), all));
      gap > widest_gap)
    return doubt("the receivers", gap, 360);
  const Matrix cosines = product(receivers, sources, Form::transpose_right);
  if (const double gap = scattering_gap(cosines, measured);
      gap > widest_scattering_gap &&
      (needs_echoes || !resolves_without_echoes(data, cosines, measured)))
    return doubt("the angles from source to receiver", gap, 180);
  return std::nullopt;
}

} // namespace monoscat
