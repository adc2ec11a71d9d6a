#include "fit/problem/misfit.hpp"

#include "runtime/numbers.hpp"
#include "runtime/require.hpp"

namespace monoscat {
namespace {

/// The error of the model, over the square of a cell's width in radians of the wave in the bodies.
constexpr double cell_error = 0.01;

/// The chain rule: the rates of the sites' strengths along one channel of a law.
ComplexVector rates_along(const Filling& slope, const Sensitivity& model, const Cells& cells) {
  const Index columns = slope.excess_density.size() > 0 ? 4 : slope.metal.size() > 0 ? 3 : 2;
  require(model.rates.rows() == length(cells) * model.sites_a_cell && model.rates.cols() >= columns,
          "the forward model's rates need a row for each site, and ", columns, " columns");
  ComplexVector rates(model.rates.rows());
  for (Index site = 0; site < rates.size(); ++site) {
    const Index cell = cells[site / model.sites_a_cell];
    const auto by = [&](Ingredient part) { return model.rates(site, static_cast<Index>(part)); };
    rates(site) = slope.contrast(cell).real() * by(Ingredient::dielectric) +
                  slope.contrast(cell).imag() * by(Ingredient::absorption);
    if (slope.metal.size() > 0) rates(site) += slope.metal(cell) * by(Ingredient::metal);
    if (slope.excess_density.size() > 0)
      rates(site) += slope.excess_density(cell) * by(Ingredient::density);
  }
  return rates;
}

} // namespace

Misfit::Misfit(Problem problem, const Grid& grid)
    : problem_(std::move(problem)), model_(grid, problem_.experiments(), problem_.make_model),
      errors_(problem_.errors()) {
  for (const Dataset& set : problem_.data)
    model_error_ =
        std::hypot(model_error_, cell_error * square(set.experiment.k.real() * grid.spacing(0)) *
                                     (1 + std::max(problem_.prior.q_min, 0.0)) * set_weight());
}

double Misfit::set_weight() const { return 1 / std::sqrt(as_real(model_.size())); }

Misfit::State Misfit::evaluate(const Vector& x, const State* similar) const {
  State state{x,
              model_.solve([&](Complex k) { return problem_.law->filling(x, k); },
                           similar != nullptr ? &similar->solutions : nullptr),
              {}};
  for (Index set = 0; set < model_.size(); ++set) {
    const Comparison& comparison = state.comparisons.emplace_back(
        problem_.data[set].likelihood->compare(state.solutions[set]->samples()));
    state.squared_misfit += comparison.squared_misfit / as_real(model_.size());
    state.excused += comparison.excused / as_real(model_.size());
  }
  return state;
}

void Misfit::record(const State& state, Fit& fit) const {
  fit.x = state.x;
  fit.squared_misfit = state.squared_misfit;
  fit.filling = problem_.filling(state.x);
  fit.samples.clear();
  fit.gains.clear();
  for (const Comparison& comparison : state.comparisons) {
    fit.samples.push_back(comparison.samples);
    fit.gains.push_back(comparison.gain);
  }
}

Sensitivity Misfit::sensitivity(const State& state, Index set, const Cells& cells) const {
  Sensitivity result = state.solutions[set]->sensitivity(cells);
  // Moving q_min from the rates to the sources keeps both within the range of single precision.
  const double q_min = problem_.prior.q_min;
  ComplexMatrix rates(result.rates.rows(), problem_.channel_count());
  for (Index channel = 0; channel < rates.cols(); ++channel) {
    const Filling slope = problem_.law->slope(state.x, channel, problem_.data[set].experiment.k);
    rates.col(channel) = rates_along(slope, result, cells) / q_min;
  }
  result.rates = std::move(rates);
  const Comparison& comparison = state.comparisons[set];
  result.source_mix *= (q_min * set_weight() * comparison.source_scales).asDiagonal();
  result.receiver_mix *= comparison.receiver_scales.asDiagonal();
  return result;
}

Vector Misfit::gradient(const State& state) const {
  Matrix by_set(state.x.size(), model_.size());
  model_.for_each([&](Index set) {
    by_set.col(set) =
        sensitivity(state, set, all_cells(grid())).adjoint(state.comparisons[set].residual);
  });
  return set_weight() * by_set.rowwise().sum();
}

Misfit::Model Misfit::linearize(const State& state, const Cells& cells) const {
  Matrix gradients(length(cells) * problem_.channel_count(), model_.size());
  std::vector<Hessian::Part> hessians(model_.size());
  model_.for_each([&](Index set) {
    const Comparison& comparison = state.comparisons[set];
    const Sensitivity fields = sensitivity(state, set, cells);
    gradients.col(set) = fields.adjoint(comparison.residual);
    hessians[set] = {fields, problem_.data[set].likelihood->measured(), comparison.curvature};
  });
  return {set_weight() * gradients.rowwise().sum(), Hessian(std::move(hessians))};
}

} // namespace monoscat
