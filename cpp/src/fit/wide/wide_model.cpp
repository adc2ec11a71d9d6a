#include "fit/wide/wide_model.hpp"

#include "experiment/interior.hpp"
#include "forward/volume/batch_solver.hpp"
#include "geometry/image_tools.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// Cells a wavelength. With fewer, an echo in slow tissue would pass for the deflection of another.
constexpr double resolution = 4.5;
/// Along the mean width of the region, however long the waves are.
constexpr double fewest_cells = 32;
/// In cells. Without its highest frequencies, an image ripples past its edges.
constexpr Index margin = 2;
/// The model follows an image's ripples to this share of the way from the centre to an antenna.
constexpr double wave_reach = 0.94;
/// Across the region. Past it, a sharp image would have more cells than a Grid may.
constexpr double most_wavelengths = 220;
/// All images, gradients and remembered steps, in up to four channels.
constexpr double bytes_a_padded_cell = 900;
/// All copies of a sample, with its weights and the products between the waves.
constexpr double bytes_a_sample = 300;

struct Memory {
  /// The bytes that a fit takes whatever its batches; those of all fields; and of the least
  /// batches.
  double fixed = 0, fields = 0, least_fields = 0;
};

Memory memory_for(const std::vector<Experiment>& experiments, const Grid& region) {
  Memory memory;
  double largest = 0;
  for (const Experiment& experiment : experiments) {
    const Grid grid = wave_grid(region, experiment.k.real());
    const Index waves = wave_count(experiment);
    largest =
        std::max(largest, BatchSolver::working_bytes(grid) +
                              bytes_a_padded_cell * square(sharpening) * as_real(grid.size()));
    memory.fixed += bytes_a_sample * square(as_real(waves));
    memory.fields += BatchSolver::wave_bytes(grid) * as_real(waves);
    memory.least_fields +=
        BatchSolver::wave_bytes(grid) * as_real(std::min(waves, 2 * BatchSolver::least_batch));
  }
  memory.fixed += largest;
  return memory;
}

} // namespace

double resolving_cell(const Grid& region, double k) {
  return std::min(2 * pi / k / resolution, mean_width(region) / fewest_cells);
}

Grid wave_grid(const Grid& region, double k) {
  const double cell = resolving_cell(region, k);
  std::vector<double> edges;
  std::vector<Index> counts;
  for (int axis = 0; axis < 2; ++axis) {
    counts.push_back(ceil_index(region.extent(axis) / cell) + 2 * margin);
    for (const double side : {-1.0, 1.0})
      edges.push_back(
          (region.lower(axis) + region.upper(axis) + side * cell * as_real(counts.back())) / 2);
  }
  return {edges, counts};
}

void require_wide_fit_fits(const std::vector<Experiment>& experiments, const Grid& region) {
  for (const Experiment& experiment : experiments) {
    const double wavelengths =
        std::max(region.extent(0), region.extent(1)) * experiment.k.real() / (2 * pi);
    require(wavelengths <= most_wavelengths, "the region is ", significant(wavelengths, 3),
            " wavelengths wide, past the limit of ", most_wavelengths,
            " for the method 'refined'. Use a smaller region or a lower frequency, and check the "
            "units");
  }
  const Memory memory = memory_for(experiments, region);
  require_memory(memory.fixed + memory.least_fields, "the refinement",
                 "use a smaller region, or fewer or lower frequencies");
}

ModelFactory wide_model(const std::vector<Experiment>& experiments, const Grid& region) {
  return [region, whole = memory_for(experiments, region)](const Grid& grid,
                                                           const Experiment& experiment) {
    const Memory own = memory_for({experiment}, region);
    const double spare = allowed_bytes() - whole.fixed - whole.least_fields;
    return std::make_unique<BatchSolver>(
        grid, Interior({experiment}, region, wave_reach).cells_of(grid), experiment,
        own.least_fields + spare * own.fields / whole.fields);
  };
}

} // namespace monoscat
