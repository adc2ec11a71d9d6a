// The volume solver, set up for one experiment on one grid.
#pragma once

#include "forward/model.hpp"
#include "forward/volume/green.hpp"
#include "forward/volume/waves.hpp"

namespace monoscat {

/// A solved medium.
struct Scattering {
  Filling filling;
  /// The sites that have a strength, and that strength.
  Link support;
  ComplexVector strengths;
  /// On the points of the support, for each of the experiment's waves.
  ComplexMatrix currents;
  /// samples(receiver, source).
  ComplexMatrix samples;
};

class VolumeSolver {
public:
  /// The fields are good to this relative residual, and the
  /// samples to about its square.
  VolumeSolver(const Grid& grid, const ModelledExperiment& experiment, double tolerance);

  const Grid& grid() const { return elements_.cells(); }

  /// A `similar` medium, if given, is where an iteration starts.
  Scattering solve(Filling filling, const Scattering* similar = nullptr) const;
  /// The total field of each source, on the sites of these cells.
  ComplexMatrix source_fields(const Scattering& scattering, const Cells& cells) const;
  Sensitivity sensitivity(const Scattering& scattering, const Cells& cells) const;
  /// The field in the solved medium of further currents, both on the sites of these cells.
  ComplexMatrix radiate(const Scattering& scattering, const Cells& cells,
                        const ComplexMatrix& currents) const;

private:
  ComplexMatrix total_fields(const Scattering& scattering, const Link& link) const;
  double tolerance_for(const Filling& filling) const;

  Elements elements_;
  Green green_;
  Waves waves_;
  double tolerance_;
};

} // namespace monoscat
