// The forward models of several experiments on one grid. The public Operator and `refined` both
// run on this.
#pragma once

#include "forward/model.hpp"

namespace monoscat {

class SeriesModel {
public:
  /// One for each experiment. They must not outlive the model.
  using Solutions = std::vector<std::unique_ptr<const ForwardModel::Solution>>;

  SeriesModel(Grid grid, const std::vector<ModelledExperiment>& experiments,
              const ModelFactory& make_model);

  const Grid& grid() const { return grid_; }
  Index size() const { return static_cast<Index>(models_.size()); }

  /// With the filling that the cells have at each wave number. The solver starts from the fields
  /// of `similar`, unless that is null.
  Solutions solve(const std::function<Filling(Complex k)>& filling, const Solutions* similar) const;
  /// Runs task(experiment) for each, side by side where that is faster.
  void for_each(const std::function<void(Index)>& task) const;

private:
  Grid grid_;
  std::vector<Experiment> experiments_;
  std::vector<std::unique_ptr<const ForwardModel>> models_;
};

} // namespace monoscat
