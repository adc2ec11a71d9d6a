#include "fit/microscope/sketch.hpp"

#include "samples/rytov.hpp"

namespace monoscat {
namespace {

/// A sketch has about so many cells in 2D and in 3D, and takes at most so many views.
constexpr std::array<double, 2> sketch_cells{6000, 40000};
constexpr Index sketch_views = 48;
constexpr int sketch_steps = 6;
/// The logarithms are scaled down to this, at which the one-way model is linear.
constexpr float linear_phase = 0.02F;
/// Cells below this share of the level are haze. Those of the other sign need the second, since a
/// missing cone leaves a halo of it.
constexpr double haze_share = 0.05, halo_share = 0.15;
/// An extent reaches so many cells past the centres of the outermost.
constexpr double extent_margin = 1.5;
/// An object absorbs if the logarithms' mean is this far from imaginary, as a sine.
constexpr double absorbed_share = 0.1;
/// Views show the axis if the turn has no gap wider than this, in radians.
constexpr double widest_gap = 1.2 * pi;
/// In wavelengths. An object that lies farther from the origin is refocused on before it is
/// unwrapped.
constexpr double refocused_offset = 2.5;
/// An object is sketched again while that makes its cells this much smaller.
constexpr double worthwhile_zoom = 0.6;

/// The centroid of a view's phase swings about the axis as a sine of the angle.
double axis_by_centroids(const Holograms& logarithms) {
  const Microscope& microscope = logarithms.microscope;
  const Vector places =
      Vector::LinSpaced(microscope.pixels[0], 0, microscope.extent(0) - microscope.pixel).array() +
      microscope.first[0];
  Matrix normal = Matrix::Zero(3, 3);
  Vector moments = Vector::Zero(3);
  for (Index view = 0; view < logarithms.values.cols(); ++view) {
    const Eigen::ArrayXXd phases = logarithms.view(view).imag().cast<double>();
    const double angle = microscope.views[view].angle;
    const Vector terms{{1, std::cos(angle), std::sin(angle)}};
    const Vector masses = phases.abs().rowwise().sum();
    normal += masses.sum() * terms.lazyProduct(terms.transpose());
    moments += masses.dot(places) * terms;
  }
  return normal(0, 0) > 0 ? Cholesky(normal).solve(moments)(0) : 0;
}

double pitch_for(const Bounds& bounds, const Microscope& microscope) {
  return std::max(pitch_for_count(bounds, sketch_cells.at(microscope.dimension - 2)),
                  largest_pitch(microscope));
}

} // namespace

Holograms read_as(Holograms data, const ViewReading& reading) {
  Microscope& microscope = data.microscope;
  if (reading.conjugate) data.values = data.values.conjugate();
  for (ViewPose& view : microscope.views) {
    if (!reading.reversed) break;
    view.angle = -view.angle;
    view.heading.head<2>() *= -1;
  }
  microscope.k *= reading.k_factor;
  microscope.first[0] += reading.moved(0);
  microscope.distance += reading.moved(1);
  return data;
}

double Sketch::level() const {
  const Vector sizes = image.cwiseAbs();
  const double sum = sizes.sum();
  return sum > 0 ? std::copysign(sizes.squaredNorm() / sum, image.real().dot(sizes)) : 0;
}

Extent Sketch::extent() const {
  const double typical = level();
  const Eigen::ArrayXd least =
      std::abs(typical) *
      (image.real().array() * typical < 0)
          .select(halo_share, Eigen::ArrayXd::Constant(image.size(), haze_share));
  const Cells cells = nonzero_cells((image.array().abs() > least).cast<double>());
  if (cells.empty()) return {grid.region(), infinity};
  const Matrix places = centers_of(grid, cells);
  const double margin = extent_margin * grid.spacing(0);
  Bounds bounds;
  for (const auto& along : places.colwise())
    add_axis(bounds, along.minCoeff() - margin, along.maxCoeff() + margin);
  const auto from_middle = [&](Index axis) {
    return (places.col(axis).array() - (bounds[2 * axis] + bounds[2 * axis + 1]) / 2).square();
  };
  return {bounds, std::sqrt((from_middle(0) + from_middle(places.cols() - 1)).maxCoeff()) + margin};
}

Complex Sketch::place(double wavelength) const {
  const Vector weights = image.cwiseAbs2();
  if (weights.isZero(0)) return 0;
  const Vector center =
      centers_of(grid, all_cells(grid)).transpose().lazyProduct(weights) / weights.sum();
  const Complex found(center(0), center(center.size() - 1));
  return std::abs(found) > refocused_offset * wavelength ? found : 0;
}

FittedParts fitted_parts_of(const Holograms& data, bool center_stated) {
  std::vector<double> angles = each_of(data.microscope.views, [](const ViewPose& view) {
    return std::remainder(view.angle, 2 * pi);
  });
  std::sort(angles.begin(), angles.end());
  double gap = angles.front() + 2 * pi - angles.back();
  for (std::size_t i = 1; i < angles.size(); ++i) gap = std::max(gap, angles[i] - angles[i - 1]);
  const bool opposed = gap < widest_gap && angles.size() > 3;
  return {opposed && !center_stated, opposed && !data.phase_only};
}

Sketcher::Sketcher(const Holograms& data, const FittedParts& fitted_parts)
    : data_(binned(thinned(data, sketch_views), largest_pitch(data.microscope))),
      fitted_parts_{fitted_parts.axis, fitted_parts.focus, false} {}

Sketch Sketcher::first() const {
  Holograms logarithms = logarithms_of(data_);
  ViewReading reading;
  if (fitted_parts_.axis) reading.moved(0) = -axis_by_centroids(logarithms);
  const auto aligned = [&] { return read_as(logarithms, reading); };
  Bounds bounds = field_of_view(aligned().microscope);
  Sketch sketch = draw(reading, aligned(), {bounds, data_.microscope.turns ? bounds[1] : infinity});
  const Complex place = sketch.place(data_.microscope.wavelength());
  if (place != 0.0) logarithms = logarithms_of(data_, place);
  for (bool refocused = place != 0.0;; refocused = false) {
    const Extent extent = sketch.extent();
    if (!refocused &&
        pitch_for(extent.bounds, data_.microscope) > worthwhile_zoom * sketch.grid.spacing(0))
      return sketch;
    reading = sketch.reading;
    sketch = draw(reading, aligned(), extent);
  }
}

Sketch Sketcher::as(const ViewReading& reading, const Sketch& first) const {
  Extent extent = first.extent();
  Complex place = first.place(data_.microscope.wavelength());
  if (reading.reversed != first.reading.reversed) {
    mirror_in_depth(extent.bounds);
    place = std::conj(place);
  }
  return draw(reading, logarithms_of(read_as(data_, reading), place), extent);
}

Sketch Sketcher::draw(const ViewReading& reading, const Holograms& logarithms,
                      const Extent& extent) const {
  const VoxelBox box(extent.bounds, pitch_for(extent.bounds, data_.microscope), extent.bounds,
                     extent.radius);
  Holograms weak = binned(logarithms, box.pitch());
  const float largest = std::sqrt(weak.values.cwiseAbs2().maxCoeff<Eigen::PropagateNumbers>());
  if (!(largest > 0)) return {reading, box.grid(), ComplexVector::Zero(box.grid().size())};
  const SingleMatrix known = weak.values.array().isNaN().select(0, weak.values);
  const bool absorbs = -known.real().sum() > absorbed_share * known.cwiseAbs().sum();
  weak.values = 1 + linear_phase / largest * weak.values.array();
  // A body half as deep as the box would have about this contrast.
  const double level = 4 * linear_phase / (weak.microscope.k * box.grid().extent(box.depth_axis()));
  VoxelFit fit(needed_for(weak, box), box, Voxels::Zero(box.stored(), absorbs ? 2 : 1), level,
               {-1, 1}, fitted_parts_);
  for (int step = 0; step < sketch_steps; ++step) fit.step();
  Sketch sketch{reading, box.grid(), largest / linear_phase * box.contrast_of(fit.image()),
                fit.sums()};
  sketch.reading.moved += fit.moved();
  return sketch;
}

} // namespace monoscat
