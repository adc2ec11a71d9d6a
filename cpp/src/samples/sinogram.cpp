// By the angular spectrum of E. Wolf, Opt. Commun. 1 (1969) 153. With a the angle from the wave
// towards the detector's negative axis, the scattered over the incident field at x is i / (4 pi)
// times the integral of u_inf(a) exp(ik (distance (cos a - 1) - x sin a)) over |a| < pi / 2.
#include "geometry/angles.hpp"
#include "geometry/cells.hpp"
#include "geometry/fourier.hpp"
#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"
#include "samples/holograms.hpp"
#include "samples/samples.hpp"

#include <monoscat/samples/sinogram.hpp>

namespace monoscat {
namespace {

/// In radians: the widest deflection that is kept, and the least. A detector's pixels say little of
/// waves that graze it.
constexpr double widest_cone = 1.05, narrowest_cone = 0.25;
/// A deflection is kept if the detector still catches it from this share of the object's radius.
constexpr double caught_share = 0.8;
/// The object's radius is that of this share of its shadow's energy.
constexpr double shadow_share = 0.95;
/// Nodes of the integral, for each radian that its phase may turn.
constexpr double nodes_a_radian = 1.5;

/// Why these views have no far field, or nothing if they have one.
std::string far_field_obstacle(const Microscope& microscope) {
  const double wavelengths = microscope.extent(0) / microscope.wavelength(),
               most = std::floor(as_real(Directions::max_size - 2) / (2 * pi));
  if (microscope.dimension == 3) return "a camera";
  if (!microscope.turns) return "a scan of the illumination";
  if (length(microscope.views) > Directions::max_size)
    return message("more than ", Directions::max_size, " angles");
  return wavelengths > most ? message("a detector of more than ", most, " wavelengths") : "";
}

Vector places_on(const Sinogram& sinogram) {
  const Microscope microscope = microscope_of(sinogram);
  return Vector::LinSpaced(microscope.pixels[0], 0, microscope.extent(0) - microscope.pixel)
             .array() +
         microscope.first[0];
}

/// The scattered over the incident field at each place, for a far field of 1 in each deflection.
ComplexMatrix plane_waves(const Sinogram& sinogram, const Vector& places,
                          const Vector& deflections) {
  const Eigen::ArrayXd across = sinogram.k * deflections.array().sin(),
                       along = sinogram.k * sinogram.distance * (deflections.array().cos() - 1);
  return ComplexMatrix::NullaryExpr(places.size(), deflections.size(), [&](Index i, Index j) {
    return cis(along(j) - places(i) * across(j));
  });
}

/// Linear across each gap, and zero past the ends.
ComplexVector scattered_in(const ComplexVector& ratios) {
  ComplexVector filled = ratios.array() - 1;
  for (Index next = 0, last = -1; next <= filled.size(); ++next) {
    if (next < filled.size() && std::isnan(std::norm(filled(next)))) continue;
    const Complex before = last < 0 ? 0 : filled(last),
                  after = next < filled.size() ? filled(next) : 0;
    for (Index i = last + 1; i < next; ++i)
      filled(i) = before + (after - before) * as_real(i - last) / as_real(next - last);
    last = next;
  }
  return filled;
}

/// The widest deflection that the detector catches from most of the object, and resolves.
double cone_of(const Sinogram& sinogram, const Vector& places, const ComplexMatrix& scattered) {
  const double half = (places.maxCoeff() - places.minCoeff()) / 2,
               highest = std::asin(std::min(pi / (sinogram.k * sinogram.pixel), sinogram.aperture));
  // The shadow is sharpest on the line through the origin.
  const Vector deflections =
      Vector::LinSpaced(2 * ceil_index(sinogram.k * half * narrowest_cone) + 1, -1, 1) *
      std::min(highest, narrowest_cone);
  Sinogram refocused = sinogram;
  refocused.distance = 0;
  const Vector shadow = complex_product(plane_waves(refocused, places, deflections),
                                        complex_product(plane_waves(sinogram, places, deflections),
                                                        scattered, Form::adjoint_left))
                            .rowwise()
                            .squaredNorm();
  Index edge = 0;
  while (2 * edge + 2 < shadow.size() &&
         shadow.segment(edge, shadow.size() - 2 * edge).sum() > shadow_share * shadow.sum())
    ++edge;
  const double radius = caught_share * (half - as_real(edge) * sinogram.pixel),
               distance = std::abs(sinogram.distance);
  const double caught = std::acos(radius / std::hypot(half, distance)) - std::atan2(distance, half);
  return std::min({std::max(caught, narrowest_cone), widest_cone, highest});
}

} // namespace

void require_far_field(const Sinogram& sinogram) {
  const std::string obstacle = far_field_obstacle(microscope_of(sinogram));
  require(obstacle.empty(), "a sinogram with ", obstacle,
          " cannot be turned into a far field. Only the method 'refined' images it: at one "
          "wavelength, in scalar waves, and without a known object");
}

bool has_far_field(const Sinogram& sinogram) {
  return far_field_obstacle(microscope_of(sinogram)).empty();
}

Measurement far_field_samples(const Sinogram& sinogram) {
  const Index pixels = sinogram.values.rows(), views = sinogram.values.cols();
  require_far_field(sinogram);
  require(views == sinogram.angles.size(), "the sinogram has ", views, " views, but ",
          sinogram.angles.size(), " angles");
  require(!sinogram.values.array().isInf().any(), "the sinogram has infinite values");
  ComplexMatrix scattered(pixels, views);
  for (Index view = 0; view < views; ++view)
    scattered.col(view) = scattered_in(sinogram.values.col(view));
  const Vector places = places_on(sinogram), headings = sinogram.angles.array() + pi / 2;
  const double cone = cone_of(sinogram, places, scattered);

  // So many directions hold all that a detector of this length can tell.
  const Index count = 2 * ceil_index(sinogram.k * sinogram.pixel * as_real(pixels) / 2);
  const Vector observed = Vector::LinSpaced(count, 0, 2 * pi * as_real(count - 1) / as_real(count));
  Measurement data{{sinogram.k, {true, unit_vectors(headings)}, {true, unit_vectors(observed)}},
                   ComplexMatrix::Constant(count, views, std::nan(""))};
  parallel_for(views, [&](Index view) {
    if (!sinogram.values.col(view).array().isFinite().any()) return;
    const Vector turns = observed.unaryExpr(
        [&](double angle) { return std::remainder(angle - headings(view), 2 * pi); });
    const Cells caught = nonzero_cells((turns.array().abs() <= cone).cast<double>());
    const Vector deflections = turns(caught);
    data.values(caught, view) =
        (Complex(0, -2 * sinogram.k * sinogram.pixel) * deflections.array().cos())
            .matrix()
            .asDiagonal() *
        complex_product(plane_waves(sinogram, places, deflections), scattered.col(view),
                        Form::adjoint_left);
  });
  data.polarization = sinogram.polarization;
  data.wave_kind = sinogram.wave_kind;
  data.frequency = sinogram.frequency;
  data.noise = sinogram.noise;
  data.certain = sinogram.certain;
  // A cone of directions cannot prove another convention.
  data.certain.time_factor = data.certain.scale = data.certain.order = true;
  require_measurement(data);
  return data;
}

Sinogram sinogram_of(const FarField& far_field, Sinogram layout, Index pixels) {
  layout.k = far_field.k();
  require(pixels >= 0 && pixels <= Sinogram::max_pixels, "the detector has ", pixels,
          " pixels, past the limit of ", Sinogram::max_pixels);
  layout.values.resize(pixels, 0);
  require_far_field(layout);
  const Index count = far_field.directions().size();
  require(far_field.directions().dimension() == 2 &&
              far_field.directions().vectors().isApprox(Directions::circle(count).vectors()),
          "a sinogram needs a far field in 2D, on even angles from 0");
  const Vector places = places_on(layout);
  const double turning =
      layout.k * (places.cwiseAbs().maxCoeff() + std::abs(layout.distance)) + as_real(count) / 2;
  const Index nodes = ceil_index(nodes_a_radian * pi * turning);
  require_memory(16 * (as_real(nodes) * as_real(pixels + count) +
                       as_real(pixels) * as_real(count + layout.angles.size())),
                 "the sinogram", "bring the detector nearer");
  const Vector deflections =
      (Vector::LinSpaced(nodes, 0.5, as_real(nodes) - 0.5) * pi / as_real(nodes)).array() - pi / 2;

  // The far field as a Fourier series in both of its angles.
  const Index orders = interpolate_series(far_field.u_inf().col(0)).size();
  ComplexMatrix by_source(orders, count), series(orders, orders);
  for (Index j = 0; j < count; ++j) by_source.col(j) = interpolate_series(far_field.u_inf().col(j));
  for (Index i = 0; i < orders; ++i) series.row(i) = interpolate_series(by_source.row(i));
  const auto harmonics = [&](const Vector& angles) -> ComplexMatrix {
    return ComplexMatrix::NullaryExpr(orders, angles.size(), [&](Index n, Index j) {
      return cis((as_real(n) - as_real(orders - 1) / 2) * angles(j));
    });
  };
  const ComplexMatrix turns = harmonics(layout.angles.array() + pi / 2);
  layout.values = 1 + imaginary_unit / (4 * as_real(nodes)) *
                          complex_product(complex_product(plane_waves(layout, places, deflections),
                                                          harmonics(deflections).transpose()),
                                          turns.cwiseProduct(complex_product(series, turns)))
                              .array();
  return layout;
}

} // namespace monoscat
