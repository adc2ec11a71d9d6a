// What was done to take some samples, apart from their values and from how they are treated.
#pragma once

#include <monoscat/geometry/grid.hpp>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

struct Experiment {
  /// The wave number of the host. Im k > 0 is a lossy host.
  Complex k;
  Antennas sources, receivers;
  Polarization polarization = Polarization::tm;
  /// Whether a model of it must allow for a density, which only sound in 2D has.
  bool with_density = false;

  /// Whether a material acts on the field's gradient. See forward/volume/elements.hpp.
  bool needs_elements() const { return polarization == Polarization::te || with_density; }
  int dimension() const { return static_cast<int>(receivers.coordinates.cols()); }
  Index source_count() const { return sources.coordinates.rows(); }
  Index receiver_count() const { return receivers.coordinates.rows(); }
};

Experiment experiment_of(const Measurement& data);
/// Plane waves and far receivers, both in these directions.
Experiment far_experiment(double k, const Directions& directions, Polarization polarization);
/// A simulation's samples, whose conventions and polarisation are certain.
Measurement simulated_measurement(const Experiment& experiment, ComplexMatrix samples);

void require_polarization(Polarization polarization, int dimension);
/// Refuses a density other than the host's where the waves have none.
void require_density(double density, const Experiment& experiment);
/// Refuses an inconsistent experiment, or one whose samples would not have this shape.
void require_experiment(const Experiment& experiment, Index rows, Index columns);
void require_experiment(const Experiment& experiment);

/// Those of the near sources, and then of the near receivers.
Matrix near_places(const Experiment& experiment);
bool holds_antenna(const Grid& grid, const Experiment& experiment);
/// Refuses a region of another dimension, or with an antenna in it.
void require_region(const Experiment& experiment, const Grid& grid);

/// The tolerance is a share of the wave number, and of the antennas' distance from the origin.
bool same_experiment(const Experiment& a, const Experiment& b, double tolerance);

} // namespace monoscat
