#include "forward/model.hpp"

#include "linalg/dense.hpp"
#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

#include <monoscat/runtime.hpp>

namespace monoscat {
namespace {

/// Up to this many cells, threads do better with an experiment each than by sharing one.
constexpr Index small_grid = 4096;

} // namespace

ComplexMatrix Sensitivity::source_fields() const { return complex_product(fields, source_mix); }

ComplexMatrix Sensitivity::receiver_fields() const { return complex_product(fields, receiver_mix); }

ComplexMatrix Sensitivity::apply(const Vector& change) const {
  return samples_of(
      reactions_between(fields, change_of_strengths(rates, sites_a_cell, change), fields));
}

Vector Sensitivity::adjoint(const ComplexMatrix& samples) const {
  return gradient_by_channels(rates, sites_a_cell,
                              weighted_reactions(fields, weights_of(samples), fields));
}

ComplexMatrix Sensitivity::samples_of(const ComplexMatrix& reactions) const {
  return complex_product(receiver_mix.transpose(), complex_product(reactions, source_mix));
}

ComplexMatrix Sensitivity::weights_of(const ComplexMatrix& samples) const {
  return complex_product(complex_product(receiver_mix, samples.conjugate()), source_mix,
                         Form::transpose_right);
}

std::unique_ptr<const ForwardModel::Solution>
ForwardModel::solve(const Filling& /*filling*/) const {
  throw InputError("this forward model only streams its gradient, so it needs a wide region");
}

ForwardModel::Streamed ForwardModel::stream(const ComplexVector& contrast,
                                            const std::vector<Index>& sources,
                                            const Weighing& weigh) const {
  const auto solution = solve({contrast});
  Streamed result{solution->samples()(all, sources)};
  if (!weigh) return result;
  Sensitivity chosen = solution->sensitivity(indices_below(contrast.size()));
  chosen.source_mix = chosen.source_mix(all, sources).eval();
  const ComplexVector by_site =
      weighted_reactions(chosen.fields, chosen.weights_of(weigh(result.samples).conjugate()),
                         chosen.fields)
          .cwiseProduct(chosen.rates.col(0));
  result.slopes = by_site.reshaped(chosen.sites_a_cell, contrast.size()).colwise().sum();
  return result;
}

void require_samples(const ComplexMatrix& samples, const Experiment& experiment) {
  require(samples.rows() == experiment.receivers.count() &&
              samples.cols() == experiment.sources.count(),
          "the forward model gave ", samples.rows(), " x ", samples.cols(), " samples for ",
          experiment.receivers.count(), " receivers and ", experiment.sources.count(), " sources");
}

ComplexMatrix reactions_between(const ComplexMatrix& left, const ComplexVector& strengths,
                                const ComplexMatrix& right) {
  return complex_product((strengths.asDiagonal() * left).conjugate(), right, Form::adjoint_left);
}

ComplexVector weighted_reactions(const ComplexMatrix& left, const ComplexMatrix& weights,
                                 const ComplexMatrix& right) {
  return complex_product(left, weights).cwiseProduct(right).rowwise().sum();
}

ComplexVector change_of_strengths(const ComplexMatrix& rates, Index sites_a_cell,
                                  const Vector& change) {
  const Index cells = rates.rows() / sites_a_cell;
  ComplexVector strengths = ComplexVector::Zero(rates.rows());
  for (Index channel = 0, entry = 0; channel < rates.cols(); ++channel)
    for (Index cell = 0, site = 0; cell < cells; ++cell, ++entry)
      for (Index part = 0; part < sites_a_cell; ++part, ++site)
        strengths(site) += rates(site, channel) * change(entry);
  return strengths;
}

Vector gradient_by_channels(const ComplexMatrix& rates, Index sites_a_cell,
                            const ComplexVector& by_strength) {
  const Matrix by_site = (by_strength.asDiagonal() * rates).real();
  return Eigen::Map<const Matrix>(by_site.data(), sites_a_cell, by_site.size() / sites_a_cell)
      .colwise()
      .sum()
      .transpose();
}

SeriesModel::SeriesModel(Grid grid, const std::vector<ModelledExperiment>& experiments,
                         const ModelFactory& make_model)
    : grid_(std::move(grid)), experiments_(experiments.begin(), experiments.end()),
      models_(experiments.size()) {
  for_each([&](Index i) { models_[i] = make_model(grid_, experiments[i]); });
}

SeriesModel::Solutions SeriesModel::solve(const std::function<Filling(Complex k)>& filling,
                                          const Solutions* similar) const {
  Solutions solutions(models_.size());
  for_each([&](Index i) {
    const Filling cells = filling(experiments_[i].k);
    solutions[i] =
        similar != nullptr ? (*similar)[i]->solve_similar(cells) : models_[i]->solve(cells);
    require_samples(solutions[i]->samples(), experiments_[i]);
  });
  return solutions;
}

void SeriesModel::for_each(const std::function<void(Index)>& task) const {
  if (grid_.size() <= small_grid && size() >= 2 * Index{thread_count()}) {
    // The last wave number is usually the highest, and takes longest.
    parallel_for(size(), [&](Index i) { task(size() - 1 - i); });
  } else {
    for (Index i = 0; i < size(); ++i) task(i);
  }
}

} // namespace monoscat
