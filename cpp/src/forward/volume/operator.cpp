#include "forward/model.hpp"
#include "forward/volume/higher_derivatives.hpp"
#include "forward/volume/illumination.hpp"
#include "forward/volume/subdivision.hpp"
#include "forward/volume/waves.hpp"
#include "runtime/parallel.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <monoscat/forward/operator.hpp>
#include <mutex>

namespace monoscat {
namespace {

/// For each wave at each site: its table, its currents at two contrasts, and its total field.
constexpr double kept_bytes = 4 * sizeof(Complex);
/// A relative error of the samples above this draws a doubt.
constexpr double doubted_error = 0.05;
/// Past this the estimate, which is of first order, is too rough to quote.
constexpr double largest_stated_error = 0.3;

std::vector<ModelledExperiment> checked_experiments(const std::vector<Measurement>& like,
                                                    const Grid& grid) {
  require(!like.empty(), "the operator needs at least one measurement");
  std::vector<ModelledExperiment> experiments;
  for (const Measurement& data : like) {
    require_experiment(experiments.emplace_back(data));
    require_region(experiments.back(), grid);
  }
  return experiments;
}

/// In bytes: what one contrast's solutions keep, and what a solve takes beside that.
struct Footprint {
  double kept = 0, working = 0;
};

Footprint checked_footprint(const Subdivision& cells,
                            const std::vector<ModelledExperiment>& experiments,
                            const OperatorSettings& settings) {
  require_tolerance(settings.tolerance);
  require(settings.subdivisions >= 1, "subdivisions must be at least 1, got ",
          settings.subdivisions);
  require(cells.count() <= Grid::max_size, "with ", settings.subdivisions,
          " subdivisions, the operator needs more cells than the limit of ", Grid::max_size);
  Footprint bytes;
  for (const Experiment& experiment : experiments) {
    bytes.kept +=
        kept_bytes * cells.count() * as_real(wave_count(experiment) * sites_for(experiment));
    bytes.working = std::max(bytes.working, cells.bytes(experiment));
  }
  require_memory(bytes.kept + bytes.working, "the operator",
                 "use fewer pixels, subdivisions, antennas or frequencies");
  return bytes;
}

/// What does not depend on the contrast.
struct Setup {
  Setup(Grid grid, std::vector<ModelledExperiment> series, const OperatorSettings& settings)
      : pixels(std::move(grid)), experiments(std::move(series)),
        cells(pixels, std::max(settings.subdivisions, 1)),
        bytes(checked_footprint(cells, experiments, settings)),
        model(cells.grid(), experiments, volume_model(settings.tolerance)),
        warm_start(settings.warm_start) {}

  ComplexVector on_cells(const ComplexVector& image, const char* name) const {
    require_image(image.real(), pixels.size(), name);
    require_image(image.imag(), pixels.size(), name);
    return cells.to_cells(image.real()) + imaginary_unit * cells.to_cells(image.imag());
  }

  /// The experiment with the highest wave number.
  Index highest() const {
    const auto lower = [](const Experiment& a, const Experiment& b) {
      return std::abs(a.k) < std::abs(b.k);
    };
    return std::max_element(experiments.begin(), experiments.end(), lower) - experiments.begin();
  }

  Grid pixels;
  std::vector<ModelledExperiment> experiments;
  Subdivision cells;
  Footprint bytes;
  SeriesModel model;
  bool warm_start;
};

} // namespace

struct LinearizedOperator::State {
  std::shared_ptr<const Setup> setup;
  /// On the cells.
  ComplexVector contrast;
  SeriesModel::Solutions solutions;
  std::vector<ComplexMatrix> samples;

  /// To the contrast of every cell. They need the fields in the empty cells too, and so wait for
  /// the first derivative.
  std::shared_ptr<const std::vector<Sensitivity>> sensitivities() const {
    if (const std::scoped_lock lock(mutex_); sensitivities_) return sensitivities_;
    // Unlocked, since a progress callback may wait for a thread that wants the lock.
    report_progress("volume derivative", 0);
    auto made = std::make_shared<std::vector<Sensitivity>>(solutions.size());
    setup->model.for_each([&](Index i) {
      (*made)[i] = solutions[i]->sensitivity(all_cells(setup->model.grid()));
      (*made)[i].rates.conservativeResize(Eigen::NoChange, 1);
    });
    const std::scoped_lock lock(mutex_);
    return sensitivities_ = made;
  }

  /// Runs task(experiment, its derivatives along these changes of the pixels) for each.
  void along(const ComplexMatrix& changes,
             const std::function<void(Index, const HigherDerivatives&)>& task) const {
    require(changes.cols() < highest_order, "the operator has derivatives up to the order ",
            highest_order);
    if (changes.cols() > 0)
      require_memory(setup->bytes.kept * std::exp2(changes.cols()) / 2 + setup->bytes.working,
                     "the higher derivative", "use fewer pixels, subdivisions or antennas");
    ComplexMatrix on_cells(contrast.size(), changes.cols());
    for (Index j = 0; j < changes.cols(); ++j)
      on_cells.col(j) = setup->on_cells(changes.col(j), "the change of contrast");
    const auto first = sensitivities();
    setup->model.for_each([&](Index i) {
      task(i, {*solutions[i], (*first)[i], setup->experiments[i].polarization, setup->model.grid(),
               contrast, on_cells});
    });
  }

  /// An estimate of the relative error that the cells leave at the highest wave number.
  double error_of_cells(double points_per_wavelength) const {
    const Index i = setup->highest();
    const Experiment& experiment = setup->experiments[i];
    const Grid& cells = setup->model.grid();
    if (needs_elements(experiment))
      return error_of_elements({cells, contrast}, experiment, points_per_wavelength).value_or(0);
    const auto first = sensitivities();
    const HigherDerivatives derivative(*solutions[i], (*first)[i], experiment.polarization, cells,
                                       contrast, {});
    return derivative.apply(cell_correction(cells, experiment.k, contrast)).stableNorm() /
           samples[i].stableNorm();
  }

private:
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const std::vector<Sensitivity>> sensitivities_;
};

const std::vector<ComplexMatrix>& LinearizedOperator::samples() const { return state_->samples; }

std::vector<ComplexMatrix> LinearizedOperator::apply(const ComplexVector& change,
                                                     const Progress& progress) const {
  return derivative(change, progress);
}

ComplexVector LinearizedOperator::adjoint(const std::vector<ComplexMatrix>& samples,
                                          const Progress& progress) const {
  return derivative_adjoint({}, samples, progress);
}

std::vector<ComplexMatrix> LinearizedOperator::derivative(const ComplexMatrix& changes,
                                                          const Progress& progress) const {
  if (changes.cols() == 0) return samples();
  const ProgressScope scope(progress);
  const Index others = changes.cols() - 1;
  const ComplexVector last = state_->setup->on_cells(changes.col(others), "the change of contrast");
  std::vector<ComplexMatrix> result(samples().size());
  state_->along(changes.leftCols(others),
                [&](Index i, const HigherDerivatives& along) { result[i] = along.apply(last); });
  return result;
}

ComplexVector LinearizedOperator::derivative_adjoint(const ComplexMatrix& changes,
                                                     const std::vector<ComplexMatrix>& samples,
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
  ComplexMatrix by_experiment(state_->contrast.size(), length(samples));
  state_->along(changes, [&](Index i, const HigherDerivatives& along) {
    by_experiment.col(i) = along.adjoint(samples[i].array().isNaN().select(0, samples[i]));
  });
  const ComplexVector sum = by_experiment.rowwise().sum();
  return setup.cells.to_pixels(sum.real()) + imaginary_unit * setup.cells.to_pixels(sum.imag());
}

double LinearizedOperator::points_per_wavelength() const {
  const Setup& setup = *state_->setup;
  return shortest_wavelength(std::abs(setup.experiments[setup.highest()].k), state_->contrast) /
         setup.cells.widest_cell();
}

std::vector<Doubt> LinearizedOperator::doubts(const Progress& progress) const {
  const ProgressScope scope(progress);
  const double cells = points_per_wavelength();
  std::string harm = "may be far off";
  if (cells >= first_resolution) {
    const double error = state_->error_of_cells(cells);
    if (!(error > doubted_error)) return {};
    if (error < largest_stated_error) harm = message("are about ", percent(error, 0), " off");
  }
  return {Doubt{doubt_codes::inaccurate_simulation,
                message("the shortest wavelength spans only ", significant(cells, 2),
                        " cells, so the operator's samples ", harm, ": raise subdivisions")}};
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
                                    last && setup.warm_start ? &last->solutions : nullptr);
  for (const auto& solution : at->solutions) {
    at->samples.push_back(solution->samples());
    if (!at->samples.back().allFinite())
      throw SolverError("the samples overflowed: the contrast is too large for the volume solver");
  }
  lock.lock();
  return LinearizedOperator(state_->last = at);
}

std::vector<LinearizedOperator> Operator::linearize_batch(const ComplexMatrix& contrasts,
                                                          const Progress& progress) const {
  const Footprint& bytes = state_->setup->bytes;
  require_memory(as_real(contrasts.cols()) * bytes.kept + bytes.working, "the fields of this batch",
                 "use a smaller batch");
  std::vector<LinearizedOperator> points(contrasts.cols(), LinearizedOperator(nullptr));
  for_batch(contrasts.cols(), [&](Index i) { points[i] = linearize(contrasts.col(i)); }, progress);
  return points;
}

void Operator::for_batch(Index count, const std::function<void(Index)>& task,
                         const Progress& progress) const {
  const ProgressScope scope(progress);
  const Footprint& bytes = state_->setup->bytes;
  const Index threads = thread_count();
  // A task that runs alone has all the threads to itself, which suits a few or very large ones.
  if (2 * count <= threads ||
      as_real(std::min(count, threads)) * (bytes.kept + bytes.working) > allowed_bytes()) {
    for (Index i = 0; i < count; ++i) task(i);
  } else {
    parallel_for(count, task);
  }
}

} // namespace monoscat
