#include "forward/model.hpp"
#include "forward/operator_map.hpp"
#include "forward/volume/higher_derivatives.hpp"
#include "forward/volume/illumination.hpp"
#include "forward/volume/subdivision.hpp"
#include "forward/volume/waves.hpp"
#include "runtime/progress.hpp"
#include "runtime/require.hpp"

#include <mutex>

namespace monoscat {
namespace {

/// For each wave at each site: its table, its currents at two contrasts, and its total field.
constexpr double kept_bytes = 4 * sizeof(Complex);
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

  ComplexVector on_cells(const ComplexVector& image) const {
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

class VolumePoint final : public OperatorPoint {
public:
  std::shared_ptr<const Setup> setup;
  /// On the cells.
  ComplexVector contrast;
  SeriesModel::Solutions solutions;

  std::vector<ComplexMatrix> derivative(const ComplexMatrix& changes) const override {
    const Index others = changes.cols() - 1;
    const ComplexVector last = setup->on_cells(changes.col(others));
    std::vector<ComplexMatrix> result(samples.size());
    along(changes.leftCols(others),
          [&](Index i, const HigherDerivatives& higher) { result[i] = higher.apply(last); });
    return result;
  }

  ComplexVector adjoint(const ComplexMatrix& changes,
                        const std::vector<ComplexMatrix>& weights) const override {
    ComplexMatrix by_experiment(contrast.size(), length(weights));
    along(changes, [&](Index i, const HigherDerivatives& higher) {
      by_experiment.col(i) = higher.adjoint(weights[i]);
    });
    const ComplexVector sum = by_experiment.rowwise().sum();
    return setup->cells.to_pixels(sum.real()) + imaginary_unit * setup->cells.to_pixels(sum.imag());
  }

  double points_per_wavelength() const override {
    return shortest_wavelength(std::abs(setup->experiments[setup->highest()].k), contrast) /
           setup->cells.widest_cell();
  }

  /// At the highest wave number.
  double model_error() const override {
    const Index i = setup->highest();
    const Experiment& experiment = setup->experiments[i];
    const Grid& cells = setup->model.grid();
    if (needs_elements(experiment))
      return error_of_elements({cells, contrast}, experiment, points_per_wavelength()).value_or(0);
    const auto first = sensitivities();
    const HigherDerivatives plain(*solutions[i], (*first)[i], experiment.polarization, cells,
                                  contrast, {});
    return plain.apply(cell_correction(cells, experiment.k, contrast)).stableNorm() /
           samples[i].stableNorm();
  }

  std::vector<Doubt> doubts() const override {
    const double cells = points_per_wavelength();
    std::string harm = "may be far off";
    if (cells >= first_resolution) {
      const double error = model_error();
      if (!(error > doubted_model_error)) return {};
      if (error < largest_stated_error) harm = message("are about ", percent(error, 0), " off");
    }
    return {Doubt{doubt_codes::inaccurate_simulation,
                  message("the shortest wavelength spans only ", significant(cells, 2),
                          " cells, so the operator's samples ", harm, ": raise subdivisions")}};
  }

private:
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
    require(changes.cols() < LinearizedOperator::highest_order,
            "the operator has derivatives up to the order ", LinearizedOperator::highest_order);
    if (changes.cols() > 0)
      require_memory(setup->bytes.kept * std::exp2(changes.cols()) / 2 + setup->bytes.working,
                     "the higher derivative", "use fewer pixels, subdivisions or antennas");
    ComplexMatrix on_cells(contrast.size(), changes.cols());
    for (Index j = 0; j < changes.cols(); ++j) on_cells.col(j) = setup->on_cells(changes.col(j));
    const auto first = sensitivities();
    setup->model.for_each([&](Index i) {
      task(i, {*solutions[i], (*first)[i], setup->experiments[i].polarization, setup->model.grid(),
               contrast, on_cells});
    });
  }

  mutable std::mutex mutex_;
  mutable std::shared_ptr<const std::vector<Sensitivity>> sensitivities_;
};

class VolumeMap final : public OperatorMap {
public:
  explicit VolumeMap(std::shared_ptr<const Setup> setup) : setup_(std::move(setup)) {}

  const Grid& grid() const override { return setup_->pixels; }
  Footprint bytes() const override { return setup_->bytes; }

  std::shared_ptr<const OperatorPoint> at(const ComplexVector& contrast) const override {
    const auto point = std::make_shared<VolumePoint>();
    point->pixels = contrast.size();
    point->setup = setup_;
    point->contrast = setup_->on_cells(contrast);
    for (const Experiment& experiment : setup_->experiments)
      require(experiment.polarization == Polarization::tm || (contrast.array() != -1.0).all(),
              "TE waves have no solution where the contrast is -1");
    std::unique_lock lock(mutex_);
    auto last = last_;
    lock.unlock();
    if (last && last->contrast == point->contrast) return last;

    report_progress("volume equation", 0);
    point->solutions = setup_->model.solve([&](Complex) { return Filling{point->contrast}; },
                                           last && setup_->warm_start ? &last->solutions : nullptr);
    for (const auto& solution : point->solutions) {
      point->samples.push_back(solution->samples());
      if (!point->samples.back().allFinite())
        throw SolverError(
            "the samples overflowed: the contrast is too large for the volume solver");
    }
    lock.lock();
    return last_ = point;
  }

private:
  std::shared_ptr<const Setup> setup_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const VolumePoint> last_;
};

} // namespace

Operator::Operator(const Grid& grid, const std::vector<Measurement>& like,
                   const OperatorSettings& settings, const Progress& progress) {
  const ProgressScope scope(progress);
  map_ = std::make_shared<const VolumeMap>(
      std::make_shared<const Setup>(grid, checked_experiments(like, grid), settings));
}

} // namespace monoscat
