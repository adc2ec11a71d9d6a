// Ways in which a whole recording may have been misread, and how each is undone. Every function
// changes the samples, their reference and their calibrator alike.
#pragma once

#include "rig/calibration.hpp"
#include "rig/surroundings.hpp"

#include <optional>
#include <vector>

namespace monoscat {

/// For each receiver and each source, the port at whose place it stands.
struct Cabling {
  Cells receivers, sources;
};

/// The places that the references suggest. Unset if they are the stated ones.
std::optional<Cabling> find_cabling(const RigCalibration& plain);
Measurement with_cabling(Measurement data, const Cabling& cabling);

/// The direct wave of line sources over that of point sources in the same plane.
ComplexMatrix line_over_point(const Experiment& experiment);
/// From point antennas around a long object to line antennas, by the method of stationary phase: N.
/// Bleistein, Geophys. Prospect. 34 (1986) 686. It is exact for scatterers at `center`.
Measurement with_line_antennas(Measurement data, const Rig& placed, const Vector& center);

/// In the fitted host, and without the antennas' echoes. The object lies in the enclosure.
Measurement with_surroundings(Measurement data, const Surroundings& found,
                              const Enclosure& enclosure);

} // namespace monoscat
