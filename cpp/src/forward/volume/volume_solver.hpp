// The volume solver, set up for one experiment on one grid.
#pragma once

#include "forward/model.hpp"
#include "forward/volume/green.hpp"
#include "forward/volume/waves.hpp"

namespace monoscat {

class VolumeSolver final : public ForwardModel {
public:
  /// The fields are good to this relative residual, and the samples to about its square.
  VolumeSolver(const Grid& grid, const ModelledExperiment& experiment, double tolerance);

  const Grid& grid() const { return elements_.cells(); }
  std::unique_ptr<const Solution> solve(const Filling& filling) const override;

private:
  friend class Scattering;

  Elements elements_;
  Green green_;
  Waves waves_;
  double tolerance_;
};

/// A solved medium. It must not outlive its solver.
class Scattering final : public ForwardModel::Solution {
public:
  /// An iteration starts from the fields of a `similar` medium, if one is given.
  Scattering(const VolumeSolver& solver, Filling filling, const Scattering* similar = nullptr);

  const ComplexMatrix& samples() const override { return samples_; }
  Sensitivity sensitivity(const Cells& cells) const override;
  ComplexMatrix radiate(const Cells& cells, const ComplexMatrix& currents) const override;
  std::unique_ptr<const Solution> solve_similar(const Filling& filling) const override {
    return std::make_unique<Scattering>(solver_, filling, this);
  }

  const Filling& filling() const { return filling_; }
  bool is_empty() const { return support_.points.empty(); }
  Index wave_count() const { return currents_.cols(); }
  /// The total field of each source, on the sites of these cells.
  ComplexMatrix source_fields(const Cells& cells) const;

private:
  Link link_of(const Cells& cells) const {
    return solver_.elements_.link(solver_.elements_.sites_of(cells));
  }
  ComplexMatrix total_fields(const Link& link) const;
  double tolerance() const;

  const VolumeSolver& solver_;
  Filling filling_;
  /// The sites that have a strength, and that strength.
  Link support_;
  ComplexVector strengths_;
  /// On the points of the support, for each of the experiment's waves.
  ComplexMatrix currents_;
  ComplexMatrix samples_;
};

} // namespace monoscat
