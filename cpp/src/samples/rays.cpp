// At the receivers, waves have crossed each other, and their phase has vortices. So each wave is
// refocused on the middles of its rays before its phase is unwrapped.
#include "samples/rays.hpp"

#include "geometry/cells.hpp"
#include "runtime/parallel.hpp"
#include "samples/direct_wave.hpp"
#include "special/bessel.hpp"

namespace monoscat {
namespace {

constexpr Index most_sources = 64, fewest_rays = 64;
/// In radians. Receivers farther from a ray do not count for it, since echoes are no delays.
constexpr double widest_deflection = 0.55;
/// In wavelengths. Within that deflection, the phase changes by well under half a cycle a step.
constexpr double unwrapping_step = 0.5;

/// A ray is in the shadow if its field is changed by this share of the most in its fan.
constexpr double faintest_shadow = 0.25;
/// In wavelengths: the width from which shadows are wide, and the margin around them.
constexpr double wide_shadow_width = 9, shadow_margin = 2;
/// Shadows are not sought farther than so many wavelengths from the centre.
constexpr double farthest_shadow = 180;

Complex point_of(const Ports& antennas, Index i) {
  return {antennas.coordinates(i, 0), antennas.coordinates(i, 1)};
}

/// By the angular spectrum about the ray. NaN unless there are receivers on both sides of it.
Complex refocused(const Measurement& data, const ComplexMatrix& direct, Index source,
                  const Ray& ray) {
  struct Seen {
    double angle, distance;
    Index receiver;
  };
  const Complex k = data.k;
  const bool far = data.receivers.far;
  std::vector<Seen> seen;
  for (Index receiver = 0; receiver < data.values.rows(); ++receiver) {
    const Complex way = (point_of(data.receivers, receiver) - (far ? Complex() : ray.middle)) *
                        std::conj(ray.heading);
    if (way.real() > std::abs(way.imag()) &&
        std::isfinite(std::norm(data.values(receiver, source))))
      seen.push_back({std::atan(way.imag() / way.real()), std::sqrt(std::norm(way)), receiver});
  }
  std::sort(seen.begin(), seen.end(),
            [](const Seen& a, const Seen& b) { return a.angle < b.angle; });
  if (seen.size() < 3 || seen.front().angle > 0 || seen.back().angle < 0) return std::nan("");

  Complex scattered = 0, incident = 0;
  for (Index i = 1; i + 1 < length(seen); ++i) {
    const auto [angle, distance, receiver] = seen[i];
    // Farther from the ray, the phase would turn too fast from one near receiver to the next.
    const double arc = (seen[i + 1].angle - seen[i - 1].angle) / 2,
                 widest =
                     far ? widest_deflection
                         : std::min(widest_deflection, 2 * pi / (data.k.real() * arc * distance));
    if (!(std::abs(angle) < widest)) continue;
    const Complex weight =
        arc * (1 - square(square(angle / widest))) *
        (far ? wave_factor(k * dot(point_of(data.receivers, receiver), ray.middle))
             : std::sqrt(distance) * wave_factor(-k * distance));
    scattered += weight * data.values(receiver, source);
    if (!far) incident += weight * direct(receiver, source);
  }
  if (far)
    incident = -4 * pi * imaginary_unit *
               data.background->fields(k, single_port(data.sources, source),
                                       Eigen::RowVector2d(ray.middle.real(), ray.middle.imag()))(0);
  return 1.0 + scattered / incident;
}

/// Both ends miss the object, so any cycles that are left over slipped where the wave is weakest.
void unwrap(Fan& fan) {
  if (fan.empty()) return;
  Index weakest = 0;
  for (Index i = 0; i < length(fan); ++i) {
    fan[i].delay = i == 0 ? std::arg(fan[i].ratio)
                          : fan[i - 1].delay + std::arg(fan[i].ratio * std::conj(fan[i - 1].ratio));
    if (std::norm(fan[i].ratio) < std::norm(fan[weakest].ratio)) weakest = i;
  }
  const double slip = fan.back().delay - std::arg(fan.back().ratio);
  for (Index i = weakest; i < length(fan); ++i) fan[i].delay -= slip;
}

Fan fan_of(const Measurement& data, const ComplexMatrix& direct, Index source,
           const Enclosure& enclosure) {
  const Complex center(enclosure.center(0), enclosure.center(1)),
      from = point_of(data.sources, source);
  const Index count =
      std::max(ceil_index(data.k.real() * enclosure.radius / (pi * unwrapping_step)), fewest_rays);
  Fan fan;
  for (Index i = 0; i < count; ++i) {
    const double offset = enclosure.radius * ((2 * as_real(i) + 1) / as_real(count) - 1);
    const Complex heading =
        data.sources.far
            ? from
            : cis(std::arg(center - from) + std::asin(offset / std::abs(center - from)));
    Ray ray{center + offset * imaginary_unit * heading, heading};
    ray.ratio = refocused(data, direct, source, ray);
    if (std::isfinite(std::norm(ray.ratio))) fan.push_back(ray);
  }
  unwrap(fan);
  return fan;
}

} // namespace

std::vector<Fan> fans_of(const Measurement& data, const Enclosure& enclosure) {
  const Enclosure clear = clear_of_ports(data, enclosure);
  const ComplexMatrix direct = data.receivers.far ? ComplexMatrix() : direct_wave(data);
  const Cells sources = nonzero_cells(measured_mask(data).colwise().sum().transpose());
  std::vector<Fan> fans(std::min(length(sources), most_sources));
  parallel_for(length(fans), [&](Index i) {
    fans[i] = fan_of(data, direct, sources[i * length(sources) / length(fans)], clear);
  });
  return fans;
}

std::optional<Enclosure> wide_shadow(const Measurement& data) {
  // Farther from the centre, the gaps between the receivers repeat the shadow of a small object.
  const double wavelength = 2 * pi / data.k.real(),
               unaliased = as_real(data.values.rows()) / (2 * data.k.real());
  Enclosure disk{rig_center(data),
                 std::min(data.receivers.far ? unaliased : infinity, farthest_shadow * wavelength)};
  if (!is_wide(data, disk) || as_far_field(data)) return std::nullopt;
  disk = clear_of_ports(data, disk);
  const Complex center(disk.center(0), disk.center(1));
  std::vector<double> widths{0};
  double radius = 0, unaliased_radius = 0;
  for (const Fan& fan : fans_of(data, disk)) {
    double deepest = 0, width = 0;
    for (const Ray& ray : fan) deepest = std::max(deepest, std::abs(ray.ratio - 1.0));
    for (const Ray& ray : fan) {
      if (!(std::abs(ray.ratio - 1.0) > faintest_shadow * deepest)) continue;
      const double offset = std::abs(ray.middle - center);
      radius = std::max(radius, offset);
      if (offset > unaliased) continue;
      width += unwrapping_step;
      unaliased_radius = std::max(unaliased_radius, offset);
    }
    widths.push_back(width);
  }
  if (median(widths) < wide_shadow_width) return std::nullopt;
  const double margin = shadow_margin * wavelength;
  disk.radius = std::min(
      disk.radius, (unaliased_radius + margin < unaliased ? unaliased_radius : radius) + margin);
  return disk;
}

} // namespace monoscat
