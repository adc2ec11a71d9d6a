#include "examine/default_region.hpp"

#include "examine/examine.hpp"
#include "experiment/interior.hpp"
#include "geometry/cells.hpp"
#include "runtime/numbers.hpp"
#include "samples/rays.hpp"

namespace monoscat {
namespace {

/// The margin on each side of a known object, as a share of its width. A flaw may stand out of its
/// surface.
constexpr double known_margin = 0.05;
/// The share of the way to the nearest antenna that a shrunk region takes.
constexpr double clearance = 0.95;
/// The default resolution of a wide region.
constexpr double pixels_a_wavelength = 4;
constexpr Index most_default_pixels = 1024;

Grid grid_on(const std::vector<double>& region, std::vector<Index> pixels) {
  const int dimension = static_cast<int>(region.size() / 2);
  if (pixels.size() <= 1)
    pixels = std::vector(dimension, pixels.empty() ? default_pixels(dimension) : pixels[0]);
  return {region, pixels};
}

/// The box of a known object, with a margin.
std::vector<double> region_over(const Grid& box) {
  std::vector<double> region;
  for (int axis = 0; axis < box.dimension(); ++axis) {
    const double margin = known_margin * box.extent(axis);
    region.insert(region.end(), {box.lower(axis) - margin, box.upper(axis) + margin});
  }
  return region;
}

/// The region, shrunk about its centre until it holds no antenna.
std::vector<double> clear_of_antennas(std::vector<double> region,
                                      const std::vector<Measurement>& measurements) {
  Eigen::Map<Matrix> edges(region.data(), 2, static_cast<Index>(region.size() / 2));
  const Eigen::RowVectorXd center = edges.colwise().mean(), half = edges.row(1) - center;
  double nearest = 2;
  for (const Measurement& data : measurements)
    for (const Ports* side : {&data.sources, &data.receivers})
      for (Index i = 0; i < side->coordinates.rows() && !side->far; ++i)
        nearest = std::min(
            nearest, (side->coordinates.row(i) - center).cwiseQuotient(half).cwiseAbs().maxCoeff());
  if (nearest > 0 && nearest <= 1)
    edges << center - clearance * nearest * half, center + clearance * nearest * half;
  return region;
}

/// A region that holds an antenna is cut to what they enclose, or else shrunk.
std::vector<double> within_antennas(std::vector<double> region,
                                    const std::vector<Measurement>& measurements) {
  const auto enclosed = enclosed_region(measurements.front());
  if (!enclosed) return clear_of_antennas(region, measurements);
  if (!holds_antenna(Grid(region, 1), measurements.front())) return region;
  for (std::size_t edge = 0; edge < region.size(); ++edge)
    region[edge] =
        std::clamp(region[edge], (*enclosed)[edge / 2 * 2], (*enclosed)[edge / 2 * 2 + 1]);
  return region;
}

} // namespace

Region default_region(const std::vector<Measurement>& recorded, const KnownModel* known,
                      const std::vector<Index>& pixels, bool thin) {
  const auto around = [&](const std::vector<double>& wanted) {
    const std::vector<double> region =
        (known != nullptr ? clear_of_antennas : within_antennas)(wanted, recorded);
    return Region{grid_on(region, pixels), std::nullopt, region != wanted};
  };
  if (known != nullptr && known->box) return around(region_over(*known->box));
  require_uniform(recorded.front(), "a call without a region");
  const Series lowest = calibrate({{recorded.front()}}, std::nullopt);
  if (const auto shadow = wide_shadow(lowest.measurements.front())) {
    Region region = around(region_around(*shadow));
    if (pixels.empty())
      region.grid = {region.grid.region(), default_pixels_for(recorded.back(), region.grid)};
    return region;
  }
  const Examined examined = examine(lowest, {std::nullopt, Accuracy::rough, std::nullopt, thin});
  const Reading& reading =
      examined.findings[0].reading.value(); // NOLINT(bugprone-unchecked-optional-access)
  const double radius = scatterer_radius(reading);
  Region region = around(region_around({reading.center, radius}));
  region.radius = radius;
  return region;
}

std::optional<std::vector<double>> enclosed_region(const Measurement& data) {
  const std::optional<Vector> center = surrounded_point(data);
  if (!center) return std::nullopt;
  return region_around(
      {*center,
       antenna_clearance *
           (near_places(data).rowwise() - center->transpose()).rowwise().norm().maxCoeff()});
}

Index default_pixels_for(const Measurement& highest, const Grid& region) {
  if (!is_wide(highest, enclosure_of(region))) return default_pixels(region.dimension());
  return std::min(ceil_index(pixels_a_wavelength * highest.k.real() * region.extent(0) / (2 * pi)),
                  most_default_pixels);
}

} // namespace monoscat
