#include "result/sinogram_result.hpp"

#include "fit/microscope/voxel_errors.hpp"
#include "fit/tables/contrast_level.hpp"
#include "geometry/resampling.hpp"
#include "linear/support.hpp"
#include "result/physical_values.hpp"

namespace monoscat {
namespace {

/// The least contrast is read off an image of at most about so many cells.
constexpr double level_cells = 6e4;
/// The bound is this many times the expected error.
constexpr double bound_factor = 1.4;

ContrastLevel coarse_level(const VoxelFit& fit) {
  const VoxelBox& box = fit.box();
  const Grid& cells = box.grid();
  const double shrink =
      std::min(std::pow(level_cells / as_real(cells.size()), 1.0 / cells.dimension()), 1.0);
  std::vector<Index> counts(cells.dimension());
  for (int axis = 0; axis < cells.dimension(); ++axis)
    counts[axis] = ceil_index(shrink * as_real(cells.pixels(axis)));
  Fit coarse{{cells.region(), counts}, {}, {fit.sums().misfit()}};
  const auto means = [&](Index channel) {
    return cell_means(cells, box.unpacked(fit.image().col(channel)), coarse.grid);
  };
  coarse.filling.contrast = means(0);
  if (fit.image().cols() > 1) coarse.filling.contrast.imag() = means(1);
  return level_of(coarse).value_or(ContrastLevel{1, false});
}

/// The caller's grid; or else a box around the object, with the caller's or the default pixels.
Grid image_grid(const SinogramTask& task, const ReadFit* leader) {
  if (task.grid) return *task.grid;
  const Microscope& microscope = task.data.microscope;
  Grid around = leader != nullptr ? leader->fit.box().grid()
                                  : default_grid(field_of_view(microscope), microscope);
  const std::vector<Index>& pixels = task.settings.pixels;
  if (pixels.empty()) return around;
  return pixels.size() == 1 ? Grid(around.region(), pixels.front()) : Grid(around.region(), pixels);
}

/// `sizes` are the magnitudes of the image's pixels.
Uncertainty pixel_errors(const VoxelFit& fit, const Grid& grid, const Vector& sizes,
                         double model_error, double q_min) {
  const auto deviations = [&](double ceiling) -> Vector {
    const Vector squares =
        fit.box().unpacked(cell_errors(fit, model_error, grid.spacing(0), ceiling).square());
    return cell_means(fit.box().grid(), squares, grid).cwiseMax(0).cwiseSqrt();
  };
  // Edges between two values above q_min do not move the outline. The errors are taken as Gaussian.
  const double least = std::abs(q_min);
  Uncertainty bars{deviations(infinity),
                   (sizes.array().min(least) - least / 2)
                       .binaryExpr(deviations(least).array(), [](double excess, double deviation) {
                         if (deviation == 0) return excess > 0 ? 1.0 : 0.0;
                         return std::erfc(-excess / (std::sqrt(2) * deviation)) / 2;
                       })};
  if (!sizes.isZero(0))
    bars.error_bound = std::min(bound_factor * bars.image_std.norm() / sizes.norm(), 1.0);
  return bars;
}

/// Adds the speed or the permittivity, with the deviations that follow from the contrast's.
void add_host_values(Result& result, const Sinogram& stated, const Grid& grid) {
  if (stated.wave_kind == WaveKind::unspecified) return;
  std::vector<Measurement> host(1);
  host[0].k = result.wave_numbers.front();
  host[0].wave_kind = stated.wave_kind;
  host[0].frequency = stated.frequency;
  add_physical_values(result, host, grid, nullptr);
  if (!result.refinement || !result.refinement->uncertainty) return;
  Uncertainty& bars = *result.refinement->uncertainty;
  const PhysicalScale scale(host, grid, nullptr);
  const Complex unit(1, result.absorption.size() > 0 ? 1 : 0);
  const ComplexVector contrast = complex_contrast(result.image, result.absorption);
  const PhysicalScale::Values own = scale.values_of(contrast, {}, {}),
                              moved = scale.values_of(contrast + unit * bars.image_std, {}, {});
  if (stated.wave_kind == WaveKind::sound) {
    bars.speed_std = (moved.real - own.real).cwiseAbs();
    bars.attenuation_std = (moved.loss - own.loss).cwiseAbs();
  } else {
    bars.permittivity_std = (moved.real - own.real).cwiseAbs();
    bars.conductivity_std = (moved.loss - own.loss).cwiseAbs();
  }
}

} // namespace

Result sinogram_result(const VoxelTrials& trials, const ReadFit* leader, const Screened& screened) {
  const SinogramTask& task = trials.task();
  const Settings& settings = task.settings;
  Result result;
  const Grid& grid = result.grid.emplace(image_grid(task, leader));
  Refinement& refinement = result.refinement.emplace(
      Refinement{settings.q_min != 0 ? settings.q_min : 1, settings.fit.both_signs});
  result.wave_numbers = {task.stated.k};
  const bool with_bars = settings.fit.uncertainty && !task.out_of_time();
  if (leader == nullptr) {
    result.image = Vector::Zero(grid.size());
    result.support = Mask::Zero(grid.size());
    result.noise_level = screened.noise;
    result.misfit = result.relative_noise = refinement.expected_misfit =
        screened.signal > 0 ? 1 : 0;
    refinement.misfit_history = Vector::Constant(1, refinement.expected_misfit);
    if (with_bars) refinement.uncertainty = Uncertainty{result.image, result.image};
    add_host_values(result, task.stated, grid);
    return result;
  }

  const VoxelFit& fit = leader->fit;
  const auto on_pixels = [&](const Eigen::ArrayXf& cells) {
    return cell_means(fit.box().grid(), fit.box().unpacked(cells), grid);
  };
  result.image = on_pixels(fit.image().col(0));
  Vector sizes = result.image.cwiseAbs();
  if (fit.image().cols() > 1) {
    result.absorption = on_pixels(fit.image().col(1));
    sizes = (result.image.cwiseAbs2() + result.absorption.cwiseAbs2()).cwiseSqrt();
  }
  const ContrastLevel level = coarse_level(fit);
  refinement.both_signs = refinement.both_signs || level.both_signs;
  if (settings.q_min == 0)
    refinement.q_min = refinement.both_signs ? std::abs(level.q_min) : level.q_min;
  result.support = sizes.array() > std::abs(refinement.q_min) / 2;

  const Holograms& data = fit.data();
  const ViewMisfit& sums = fit.sums();
  const ViewReading reading = leader->reading();
  const double binned_pixels =
      std::pow(data.microscope.pixel / task.stated.pixel, grid.dimension() - 1);
  result.wave_numbers = {data.microscope.k};
  result.noise_level = std::sqrt(binned_pixels * sums.white / sums.pixels);
  result.relative_noise = result.noise_level / screened.signal;
  result.misfit = sums.misfit();
  const Index columns = data.microscope.pixels[0];
  result.sample_fits = {
      {data.microscope.k,
       (data.values.middleRows(data.microscope.pixels[1] / 2 * columns, columns).cast<Complex>() *
        fit.corrections().asDiagonal())
               .array() -
           1,
       fit.middle_rows().cast<Complex>()}};
  result.microscope = {-(task.data.microscope.first[0] + reading.moved(0)) / task.stated.pixel,
                       task.stated.distance + reading.moved(1), fit.model_error()};
  refinement.misfit_history = Vector::NullaryExpr(
      length(fit.history()), [&](Index step) { return fit.history()[step].misfit(); });
  refinement.expected_misfit = sums.noise();
  refinement.candidates = trials.candidates(*leader);
  refinement.starts = 1;
  if (with_bars)
    refinement.uncertainty =
        pixel_errors(fit, grid, sizes, result.microscope->model_error, refinement.q_min);
  add_host_values(result, task.stated, grid);
  return result;
}

} // namespace monoscat
