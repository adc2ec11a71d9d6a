// The checks of an experiment, and what its ports and its background allow.
#pragma once

#include <monoscat/experiment/experiment.hpp>
#include <monoscat/geometry/directions.hpp>
#include <monoscat/geometry/grid.hpp>

namespace monoscat {

inline bool is_uniform(const Experiment& experiment) {
  return experiment.background == uniform_background();
}
/// Refuses any other background. `work` is what needs the uniform one, such as "fitting antennas".
void require_uniform(const Experiment& experiment, const std::string& work);

/// Turns receivers into the sources that send their waves back, and sources into such receivers.
Ports reversed(Ports ports);
/// One of the ports, without its weight.
Ports single_port(const Ports& ports, Index port);

/// Plane waves and far receivers, both in these directions.
Experiment far_experiment(double k, const Directions& directions, Polarization polarization);
void require_polarization(Polarization polarization, int dimension);
/// Refuses a density other than the host's where the waves have none.
void require_density(double density, const Experiment& experiment);
/// Refuses an inconsistent experiment, or one whose samples would not have this shape.
void require_experiment(const Experiment& experiment, Index rows, Index columns);
void require_experiment(const Experiment& experiment);

/// The positions of the near sources, and then of the near receivers.
Matrix near_places(const Experiment& experiment);
bool holds_antenna(const Grid& grid, const Experiment& experiment);
/// Refuses a region of another dimension, or with an antenna in it.
void require_region(const Experiment& experiment, const Grid& grid);

/// The tolerance is a share of the wave number, and of the antennas' distance from the origin.
bool same_experiment(const Experiment& a, const Experiment& b, double tolerance);

} // namespace monoscat
