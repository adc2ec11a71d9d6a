#include "forward/series_model.hpp"

#include "runtime/parallel.hpp"
#include "runtime/require.hpp"

#include <monoscat/runtime.hpp>

namespace monoscat {
namespace {

/// Up to this many cells, threads do better with an experiment each than by sharing one.
constexpr Index small_grid = 4096;

} // namespace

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
