#include "fit/starts/starts.hpp"

#include "fit/optimiser/model_grids.hpp"
#include "fit/optimiser/stages.hpp"
#include "fit/problem/artefacts.hpp"
#include "fit/problem/likelihood.hpp"

namespace monoscat {
namespace {

/// The outline is where the backprojection is above this share of its peak.
constexpr double outline_level = 0.5;
/// The most steps with the gains held.
constexpr int held_steps = 10;
/// The most steps with the gains free.
constexpr int free_steps = 15;

/// A fit that takes in one wave number after another. Its gains are those of the sets so far, with
/// the size and the phase that bring the model to the samples.
class GainFit {
public:
  GainFit(const std::vector<Measurement>& measurements, const Problem& problem, Fit start)
      : measurements_(measurements), problem_(problem), fit_(std::move(start)) {}

  const Fit& fit() const { return fit_; }
  Index count() const { return length(fit_.gains); }

  /// Takes in the next wave number.
  void advance() {
    move_to(coarse_grid(problem_.pixels, measurements_[count()].k.real(), problem_.prior.q_min),
            fit_);
    fit_.gains.emplace_back(1);
    match(count() - 1);
    descend(false);
    descend(true);
  }

  void scale(double multiple) {
    fit_.x *= multiple;
    for (Index set = 0; set < count(); ++set) match(set);
    descend(false);
  }

  /// The problem with the datasets that have been reached so far.
  Problem reached(bool free) const {
    Problem problem = problem_;
    problem.data.resize(count());
    for (Index set = 0; set < count(); ++set)
      if (!measurements_[set].certain.factor)
        problem.data[set].likelihood =
            gaussian_likelihood(measurements_[set], GainPrior{fit_.gains[set], free});
    return resolved_on(fit_.grid, std::move(problem));
  }

private:
  /// The samples have been modelled with the set's present gain.
  void match(Index set, const ComplexMatrix& samples) {
    const WeightedSamples data = weighted_samples(measurements_[set]);
    const ComplexMatrix model = data.weigh(samples);
    const Complex correction = data.values.norm() / model.norm() *
                               cis(std::arg(model.conjugate().cwiseProduct(data.values).sum()));
    if (std::isnormal(std::abs(correction))) fit_.gains[set] *= correction;
    if (measurements_[set].certain.factor) fit_.gains[set] = 1;
  }

  void match(Index set) {
    const Experiment& experiment = problem_.data[set].experiment;
    const Filling filling = problem_.law->filling(reached(false).prior.clamp(fit_.x), experiment.k);
    match(set,
          fit_.gains[set] * problem_.make_model(fit_.grid, experiment)->solve(filling)->samples());
  }

  void descend(bool free) {
    fit_stage(Misfit(reached(free), fit_.grid),
              {free ? free_steps : held_steps, 1, "fitting the factor"}, fit_);
    for (Index set = 0; set < count(); ++set) match(set, fit_.samples[set]);
  }

  const std::vector<Measurement>& measurements_;
  const Problem& problem_;
  Fit fit_;
};

Vector outline_of(const Measurement& data, const Problem& problem, const Grid& cells) {
  const Vector gradient = problem.make_model(cells, problem.data.front().experiment)
                              ->solve({ComplexVector::Zero(cells.size())})
                              ->sensitivity(all_cells(cells))
                              .adjoint(weighted_values(data));
  const Vector sizes = channels_of(gradient, cells.size()).leftCols(2).rowwise().norm();
  return (sizes.array() > outline_level * sizes.maxCoeff()).cast<double>();
}

} // namespace

Start from_backprojection(const std::vector<Measurement>& measurements) {
  return [&measurements](Search& search) {
    const Problem& problem = search.problem();
    const Grid cells = first_grid(problem);
    const Vector contrast = problem.prior.q_min * outline_of(measurements.front(), problem, cells);
    GainFit gains(measurements, problem, {cells, problem.unknowns({contrast.cast<Complex>()})});
    while (gains.count() < length(measurements)) gains.advance();
    search.submit(gains.fit());
  };
}

Start from_scaled_leader(const std::vector<Measurement>& measurements,
                         std::optional<double> level) {
  return [&measurements, level](Search& search) {
    const Outcome& leader = *search.report().leader();
    const Fit& found = leader.coarse();
    const double present = typical_level(magnitudes(found.grid, found.x));
    if (present == 0) return;
    GainFit gains(measurements, leader.problem(), found);
    gains.scale(level.value_or(present) / present);
    search.submit(gains.fit());
  };
}

} // namespace monoscat
