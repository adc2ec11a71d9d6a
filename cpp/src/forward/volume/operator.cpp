#include "forward/series_model.hpp"
#include "forward/volume/subdivision.hpp"
#include "forward/volume/volume_model.hpp"
#include "forward/volume/waves.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/forward/operator.hpp>
#include <mutex>

namespace monoscat {
namespace {

/// For each wave at each site: its table, its currents at two contrasts, and its total field.
constexpr double kept_bytes = 4 * sizeof(Complex);

std::vector<Experiment> checked_experiments(const std::vector<Measurement>& like,
                                            const Grid& grid) {
  require(!like.empty(), "the operator needs at least one measurement");
  std::vector<Experiment> experiments;
  for (const Measurement& data : like) {
    require_experiment(experiments.emplace_back(experiment_of(data)));
    require_region(experiments.back(), grid);
  }
  return experiments;
}

Subdivision checked_cells(const Grid& grid, const std::vector<Experiment>& experiments,
                          const OperatorSettings& settings) {
  require_tolerance(settings.tolerance);
  require(settings.subdivisions >= 1, "subdivisions must be at least 1, got ",
          settings.subdivisions);
  const Subdivision cells(grid, settings.subdivisions);
  require(cells.count() <= Grid::max_size, "with ", settings.subdivisions,
          " subdivisions, the operator needs more cells than the limit of ", Grid::max_size);
  double kept = 0, working = 0;
  for (const Experiment& experiment : experiments) {
    kept += kept_bytes * cells.count() * as_real(wave_count(experiment) * sites_for(experiment));
    working = std::max(working, cells.bytes(experiment));
  }
  require_memory(kept + working, "the operator",
                 "use fewer pixels, subdivisions, antennas or frequencies");
  return cells;
}

/// What does not depend on the contrast.
struct Setup {
  Setup(Grid grid, std::vector<Experiment> series, const OperatorSettings& settings)
      : pixels(std::move(grid)), experiments(std::move(series)),
        cells(checked_cells(pixels, experiments, settings)),
        model(cells.grid(), experiments, volume_model(settings.tolerance)) {}

  ComplexVector on_cells(const ComplexVector& image, const char* name) const {
    require_image(image.real(), pixels.size(), name);
    require_image(image.imag(), pixels.size(), name);
    return cells.to_cells(image.real()) + imaginary_unit * cells.to_cells(image.imag());
  }

  Grid pixels;
  std::vector<Experiment> experiments;
  Subdivision cells;
  SeriesModel model;
};

} // namespace

struct LinearizedOperator::State {
  std::shared_ptr<const Setup> setup;
  /// On the cells.
  ComplexVector contrast;
  SeriesModel::Solutions solutions;
  std::vector<ComplexMatrix> samples;

  /// To Re q and Im q of every cell. They need the fields in the empty cells too, and so wait for
  /// the first derivative.
  std::shared_ptr<const std::vector<Sensitivity>> sensitivities() const {
    if (const std::scoped_lock lock(mutex_); sensitivities_) return sensitivities_;
    // Unlocked, since a progress callback may wait for a thread that wants the lock.
    report_progress("volume derivative", 0);
    auto made = std::make_shared<std::vector<Sensitivity>>(solutions.size());
    setup->model.for_each([&](Index i) {
      (*made)[i] = solutions[i]->sensitivity(all_cells(setup->model.grid()));
      (*made)[i].rates.conservativeResize(Eigen::NoChange, 2);
    });
    const std::scoped_lock lock(mutex_);
    return sensitivities_ = made;
  }

private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const std::vector<Sensitivity>> sensitivities_;
};

const std::vector<ComplexMatrix>& LinearizedOperator::samples() const { return state_->samples; }

std::vector<ComplexMatrix> LinearizedOperator::apply(const ComplexVector& change,
                                                     const Progress& progress) const {
  const ProgressScope scope(progress);
  const ComplexVector on_cells = state_->setup->on_cells(change, "the change of contrast");
  Vector parts(2 * on_cells.size());
  parts << on_cells.real(), on_cells.imag();
  const auto sensitivities = state_->sensitivities();
  std::vector<ComplexMatrix> changes(sensitivities->size());
  state_->setup->model.for_each([&](Index i) { changes[i] = (*sensitivities)[i].apply(parts); });
  return changes;
}

ComplexVector LinearizedOperator::adjoint(const std::vector<ComplexMatrix>& samples,
                                          const Progress& progress) const {
  const ProgressScope scope(progress);
  const Setup& setup = *state_->setup;
  require(length(samples) == setup.model.size(), "the operator has ", setup.model.size(),
          " matrices of samples, got ", samples.size());
  for (Index i = 0; i < length(samples); ++i) {
    const ComplexMatrix &own = state_->samples[i], &given = samples[i];
    require(given.rows() == own.rows() && given.cols() == own.cols(), "the samples must be ",
            own.rows(), " x ", own.cols(), ", got ", given.rows(), " x ", given.cols());
    require(!given.array().isInf().any(), "the samples have infinite values");
  }
  const auto sensitivities = state_->sensitivities();
  const Index cells = state_->contrast.size();
  Matrix by_experiment(2 * cells, length(samples));
  setup.model.for_each([&](Index i) {
    by_experiment.col(i) =
        (*sensitivities)[i].adjoint(samples[i].array().isNaN().select(0, samples[i]));
  });
  const Vector parts = by_experiment.rowwise().sum();
  return setup.cells.to_pixels(parts.head(cells)) +
         imaginary_unit * setup.cells.to_pixels(parts.tail(cells));
}

double LinearizedOperator::points_per_wavelength() const {
  double highest = 0;
  for (const Experiment& experiment : state_->setup->experiments)
    highest = std::max(highest, std::abs(experiment.k));
  return shortest_wavelength(highest, state_->contrast) / state_->setup->cells.widest_cell();
}

std::vector<Doubt> LinearizedOperator::doubts() const {
  const double cells = points_per_wavelength();
  if (cells >= least_points_per_wavelength) return {};
  return {Doubt{doubt_codes::inaccurate_simulation,
                message("the shortest wavelength spans only ", significant(cells, 2),
                        " cells, so the operator's samples may be far off: raise subdivisions")}};
}

struct Operator::State {
  std::shared_ptr<const Setup> setup;
  std::mutex mutex;
  std::shared_ptr<const LinearizedOperator::State> last;
};

Operator::Operator(const Grid& grid, const std::vector<Measurement>& like,
                   const OperatorSettings& settings, const Progress& progress)
    : state_(std::make_shared<State>()) {
  const ProgressScope scope(progress);
  state_->setup = std::make_shared<const Setup>(grid, checked_experiments(like, grid), settings);
}

const Grid& Operator::grid() const { return state_->setup->pixels; }

std::vector<ComplexMatrix> Operator::operator()(const ComplexVector& contrast,
                                                const Progress& progress) const {
  return linearize(contrast, progress).samples();
}

LinearizedOperator Operator::linearize(const ComplexVector& contrast,
                                       const Progress& progress) const {
  const ProgressScope scope(progress);
  const Setup& setup = *state_->setup;
  const auto at = std::make_shared<LinearizedOperator::State>();
  at->setup = state_->setup;
  at->contrast = setup.on_cells(contrast, "the contrast");
  for (const Experiment& experiment : setup.experiments)
    require(experiment.polarization == Polarization::tm || (contrast.array() != -1.0).all(),
            "TE waves have no solution where the contrast is -1");
  std::unique_lock lock(state_->mutex);
  const auto last = state_->last;
  lock.unlock();
  if (last && last->contrast == at->contrast) return LinearizedOperator(last);

  report_progress("volume equation", 0);
  at->solutions = setup.model.solve([&](Complex) { return Filling{at->contrast}; },
                                    last ? &last->solutions : nullptr);
  for (const auto& solution : at->solutions) {
    at->samples.push_back(solution->samples());
    if (!at->samples.back().allFinite())
      throw SolverError("the samples overflowed: the contrast is too large for the volume solver");
  }
  lock.lock();
  return LinearizedOperator(state_->last = at);
}

} // namespace monoscat
