#include "samples/holograms.hpp"

#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The noise is taken from differences of this order, which pass little of a wave that travels.
constexpr Index noise_order = 20;
/// A camera's noise is taken from about so many of its rows.
constexpr Index noise_rows = 32;

/// In wavelengths. Cells of this size still hold every wave that travels.
constexpr double travelling_pitch = 0.42;
/// A small object gets finer cells, down to this share of the largest, while it has fewer than so
/// many in 2D and in 3D.
constexpr double finest_default = 0.55;
constexpr std::array<double, 2> cheap_cells{4e4, 2.5e5};
/// A wave grazes an outline if their angle has less than this sine.
constexpr double grazing_sine = 0.12;

std::vector<ViewPose> poses_of(const Sinogram& sinogram) {
  const Matrix& directions = sinogram.directions;
  require((sinogram.angles.size() > 0) != (directions.size() > 0),
          "a sinogram needs either angles or directions");
  require(sinogram.angles.allFinite(), "a sinogram needs finite angles");
  std::vector<ViewPose> views;
  for (const double angle : sinogram.angles) views.push_back({angle, Eigen::Vector3d::UnitZ()});
  for (const auto& direction : directions.rowwise()) {
    require(direction.size() == sinogram.dimension(), "the detector is for ", sinogram.dimension(),
            "D, but the directions have ", direction.size(), " components");
    require(std::abs(direction.norm() - 1) < 1e-2, "direction ", views.size() + 1,
            " has the length ", direction.norm(), ", but must be a unit vector");
    const Eigen::Vector3d heading =
        Eigen::Vector3d(direction(0), sinogram.rows > 0 ? direction(1) : 0,
                        direction(direction.size() - 1))
            .normalized();
    require(heading.z() >= least_cosine, "direction ", views.size() + 1, " lies ",
            std::lround(std::acos(heading.z()) * 180 / pi), " degrees from the ",
            sinogram.rows > 0 ? 'z' : 'y',
            " axis, along which the detector looks. The limit is 75 degrees");
    require(heading.head<2>().norm() < sinogram.aperture * (1 + 1e-2), "direction ",
            views.size() + 1, " lies outside the objective's aperture, so its wave is not seen");
    views.push_back({0, heading});
  }
  require(length(views) <= Sinogram::max_views, "the sinogram has ", views.size(),
          " views, past the limit of ", Sinogram::max_views);
  return views;
}

/// With the means of `factor` pixels an axis, from these pixels on.
Holograms part_of(const Holograms& data, const std::array<Index, 2>& first,
                  const std::array<Index, 2>& counts, Index factor) {
  Holograms part{data.microscope, SingleMatrix(counts[0] * counts[1], data.values.cols()),
                 data.phase_only};
  Microscope& microscope = part.microscope;
  const std::array<Index, 2> factors{factor, microscope.dimension == 3 ? factor : 1};
  for (int axis = 0; axis < 2; ++axis)
    microscope.first.at(axis) +=
        microscope.pixel * (as_real(first.at(axis)) + as_real(factors.at(axis) - 1) / 2);
  microscope.pixels = counts;
  microscope.pixel *= as_real(factor);
  microscope.binning *= static_cast<int>(factor);
  parallel_for(data.values.cols(), [&](Index view) {
    for (Index pixel = 0; pixel < part.values.rows(); ++pixel) {
      const auto block =
          data.view(view)
              .block(first[0] + pixel % counts[0] * factors[0],
                     first[1] + pixel / counts[0] * factors[1], factors[0], factors[1])
              .array();
      const auto known = block.real() == block.real();
      const auto count = static_cast<float>(known.count());
      part.values(pixel, view) = count > 0 ? known.select(block, 0).sum() / count : block(0, 0);
    }
  });
  return part;
}

} // namespace

double Microscope::wavelength() const { return 2 * pi / k; }

double Microscope::largest_tilt() const {
  double largest = 0;
  for (const ViewPose& view : views) largest = std::max(largest, view.heading.head<2>().norm());
  return largest;
}

SingleMatrix Microscope::plane_waves(int axis, const Vector& wave_numbers) const {
  const Vector offsets =
      Vector::LinSpaced(binning, 1 - binning, binning - 1) * pixel / (2 * binning);
  SingleMatrix waves(pixels.at(axis), wave_numbers.size());
  for (Index j = 0; j < waves.cols(); ++j) {
    const double number = wave_numbers(j);
    const Complex step = cis(number * pixel);
    Complex wave = (number * offsets).array().cos().mean() * cis(number * first.at(axis));
    for (Index i = 0; i < waves.rows(); ++i, wave *= step) waves(i, j) = Single(wave);
  }
  return waves;
}

Microscope microscope_of(const Sinogram& sinogram) {
  require_wave_number(sinogram.k);
  if (sinogram.wave_kind != WaveKind::unspecified)
    require_positive(sinogram.frequency, "the frequency");
  require_positive(sinogram.pixel, "the detector's pixel");
  require_finite(sinogram.distance, "the detector's distance");
  require_within_reach(sinogram.k, Matrix::Constant(1, 1, sinogram.distance), "detector's pixels");
  require(sinogram.aperture > 0 && sinogram.aperture <= 1,
          "the aperture, as a sine in the host, must be above 0 and at most 1, got ",
          sinogram.aperture);
  require(sinogram.binning >= 1 && sinogram.binning <= Sinogram::max_pixels,
          "the binning must be between 1 and ", Sinogram::max_pixels, ", got ", sinogram.binning);
  const Index columns = sinogram.columns(), rows = std::max<Index>(sinogram.rows, 1);
  require(sinogram.rows >= 0 && columns * rows == sinogram.values.rows(), "the sinogram's ",
          sinogram.values.rows(), " pixels do not make ", sinogram.rows, " rows");
  require(columns > 1 && sinogram.rows != 1,
          "a sinogram needs more than one pixel, and a camera more than one row");
  require(std::max(columns, rows) <= Sinogram::max_pixels, "the detector has ",
          std::max(columns, rows), " pixels along one side, past the limit of ",
          Sinogram::max_pixels);
  const double wavelengths = sinogram.k * sinogram.pixel / (2 * pi), widest = 20;
  require(wavelengths * as_real(columns) >= 1 && wavelengths <= widest, "the detector is ",
          significant(wavelengths * as_real(columns), 3),
          " wavelengths long. It must span at least one, with at most ", widest,
          " a pixel: check the units of the wavelength, or of k, and of the pixel");
  const double center = sinogram.center.value_or(as_real(columns - 1) / 2);
  require(center >= 0 && center <= as_real(columns - 1), "the center must lie on the detector's ",
          columns, " columns");
  return {sinogram.dimension(), sinogram.k,
          sinogram.pixel,       sinogram.distance,
          sinogram.aperture,    sinogram.binning,
          {columns, rows},      {-center * sinogram.pixel, -as_real(rows - 1) / 2 * sinogram.pixel},
          poses_of(sinogram),   sinogram.angles.size() > 0};
}

double largest_pitch(const Microscope& microscope) {
  const double widest = std::min(microscope.aperture + microscope.largest_tilt(), 1.0);
  return std::max(microscope.pixel, travelling_pitch * microscope.wavelength() / widest);
}

Bounds field_of_view(const Microscope& microscope) {
  Bounds bounds;
  for (int axis = 0; axis < microscope.dimension - 1; ++axis) {
    const double middle = microscope.middle(axis), half = microscope.extent(axis) / 2;
    add_axis(bounds, middle - half, middle + half);
  }
  const double reach = microscope.turns ? std::max(-bounds[0], bounds[1])
                                        : std::max(microscope.extent(0), microscope.extent(1)) / 2;
  if (microscope.turns) bounds[0] = -(bounds[1] = reach);
  add_axis(bounds, -reach, reach);
  return bounds;
}

Grid default_grid(Bounds bounds, const Microscope& microscope) {
  // Waves that are deflected away from a tilted one need finer cells.
  const double largest = largest_pitch(microscope),
               needed = std::max(microscope.pixel, largest / (1 + microscope.largest_tilt() / 3)),
               pitch = std::clamp(pitch_for_count(bounds, cheap_cells.at(microscope.dimension - 2)),
                                  finest_default * largest, needed);
  std::vector<Index> counts;
  for (std::size_t end = 0; end < bounds.size(); end += 2) {
    counts.push_back(ceil_index((bounds[end + 1] - bounds[end]) / pitch - 1e-6));
    const double middle = (bounds[end] + bounds[end + 1]) / 2,
                 half = pitch * as_real(counts.back()) / 2;
    bounds[end] = middle - half;
    bounds[end + 1] = middle + half;
  }
  return {bounds, counts};
}

double grazing_gap(const Microscope& microscope, double height, double azimuth) {
  const double flat = std::sqrt(1 - square(height));
  double gap = 1;
  for (const ViewPose& view : microscope.views) {
    const double across = dot(cis(azimuth - view.angle), {view.heading.x(), view.heading.z()});
    gap = std::min(gap, std::abs(flat * across + height * view.heading.y()));
  }
  return gap;
}

// The normals lie on a half circle, or on a spiral over half of the sphere.
double coverage_of(const Microscope& microscope) {
  const double normals = 500, golden_angle = pi * (3 - std::sqrt(5));
  double shown = 0;
  for (Index i = 0; as_real(i) < normals; ++i) {
    const double share = (as_real(i) + 0.5) / normals,
                 gap = microscope.dimension == 3
                           ? grazing_gap(microscope, share, golden_angle * as_real(i))
                           : grazing_gap(microscope, 0, pi * share);
    if (gap < grazing_sine) ++shown;
  }
  return shown / normals;
}

Holograms binned(const Holograms& data, double pitch) {
  const auto [columns, rows] = data.microscope.pixels;
  const bool camera = data.microscope.dimension == 3;
  const Index factor = std::min({static_cast<Index>(pitch / data.microscope.pixel + 1e-2),
                                 columns / 2, camera ? rows / 2 : columns});
  if (factor <= 1) return data;
  return part_of(data, {columns % factor / 2, camera ? rows % factor / 2 : 0},
                 {columns / factor, camera ? rows / factor : 1}, factor);
}

Holograms cropped(const Holograms& data, const std::array<std::array<double, 2>, 2>& ranges) {
  const Microscope& microscope = data.microscope;
  std::array<Index, 2> first{}, counts = microscope.pixels;
  for (int axis = 0; axis < microscope.dimension - 1; ++axis) {
    const auto pixel_at = [&](int end) {
      return ceil_index((ranges.at(axis).at(end) - microscope.first.at(axis)) / microscope.pixel);
    };
    first.at(axis) = std::clamp<Index>(pixel_at(0), 0, counts.at(axis) - 2);
    counts.at(axis) = std::clamp(pixel_at(1), first.at(axis) + 2, counts.at(axis)) - first.at(axis);
  }
  return counts == microscope.pixels ? data : part_of(data, first, counts, 1);
}

Holograms with_views(const Holograms& data, const Cells& views) {
  Holograms part{data.microscope, data.values(all, views), data.phase_only};
  part.microscope.views = each_of(views, [&](Index view) { return data.microscope.views[view]; });
  return part;
}

Holograms thinned(const Holograms& data, Index most) {
  const Index views = data.values.cols();
  Cells kept = indices_below(std::min(views, most));
  for (Index& view : kept) view = view * views / length(kept);
  return with_views(data, kept);
}

double white_noise(const SingleMatrix& view) {
  const Index order = std::min(noise_order, view.rows() / 2);
  SingleMatrix detail = view(all, Eigen::seq(0, view.cols() - 1, view.cols() / noise_rows + 1));
  double gain = 1;
  for (Index done = 1; done <= order; ++done) {
    const Index rows = detail.rows() - 1;
    detail = (detail.topRows(rows) - detail.bottomRows(rows)).eval();
    gain *= 4 - 2 / as_real(done);
  }
  std::vector<double> squares;
  for (const Single& value : detail.reshaped())
    if (!std::isnan(value.real())) squares.push_back(std::norm(value));
  return median(std::move(squares)) / (gain * std::log(2));
}

} // namespace monoscat
