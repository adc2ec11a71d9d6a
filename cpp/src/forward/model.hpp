// What the library's own models and fits share, beyond the public interface.
#pragma once

#include "experiment/experiment.hpp"
#include "geometry/cells.hpp"

#include <monoscat/forward/model.hpp>
#include <optional>

namespace monoscat {

/// A fitted contrast stays above this, where waves still travel.
inline constexpr double lowest_contrast = -0.99;

/// Whether a material acts on the field's gradient. See forward/volume/elements.hpp.
inline bool needs_elements(const ModelledExperiment& experiment) {
  return experiment.polarization == Polarization::te || experiment.with_density;
}
inline Index sites_for(const ModelledExperiment& experiment) {
  return needs_elements(experiment) ? 4 : 1;
}

/// Refuses the samples of a caller's model if they have the wrong shape.
void require_samples(const ComplexMatrix& samples, const Experiment& experiment);

/// left^T diag(strengths) right, for fields with a row for each site.
ComplexMatrix reactions_between(const ComplexMatrix& left, const ComplexVector& strengths,
                                const ComplexMatrix& right);
/// The derivative of the weighted sum of those reactions by each site's strength.
ComplexVector weighted_reactions(const ComplexMatrix& left, const ComplexMatrix& weights,
                                 const ComplexMatrix& right);

/// What a change does to the strengths of the sites.
ComplexVector change_of_strengths(const ComplexMatrix& rates, Index sites_a_cell,
                                  const Vector& change);
/// The transpose of that, for the pairing Re(a b).
Vector gradient_by_channels(const ComplexMatrix& rates, Index sites_a_cell,
                            const ComplexVector& by_strength);

/// The forward models of several experiments on one grid. The public Operator and `refined` both
/// run on this.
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
