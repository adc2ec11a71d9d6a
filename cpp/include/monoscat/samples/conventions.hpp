// Other people's conventions, and the way from each to ours.
#pragma once

#include <cstdint>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

enum class Normalization : std::uint8_t {
  native,
  /// Colton and Kress's far field, which keeps the constant of the fundamental solution.
  colton_kress,
  /// The matrix F, quadrature weights included.
  operator_matrix,
};

/// How some samples differ from ours.
struct Conventions {
  /// The time factor is exp(+i omega t).
  bool conjugate = false;
  Normalization normalization = Normalization::native;
  /// A factor to multiply by, after conjugation.
  Complex scale = 1;
  /// The directions of plane waves say where they come from.
  bool source_positions = false;
  /// The receivers turn with the source about the origin: their angles count from its own, as that
  /// is given.
  bool relative_receivers = false;
  /// The angles of that side count clockwise from the x axis.
  bool clockwise_receivers = false;
  bool clockwise_sources = false;
  /// The receivers stood so much farther anticlockwise about the origin.
  double receiver_offset_degrees = 0;
};

inline bool changes_order(const Conventions& conventions) {
  return conventions.source_positions || conventions.relative_receivers ||
         conventions.clockwise_receivers || conventions.clockwise_sources ||
         conventions.receiver_offset_degrees != 0;
}

/// The samples in our conventions. What was changed then counts as certain. Their noise figures are
/// left as they are.
MONOSCAT_API Measurement convert(Measurement data, const Conventions& conventions);

} // namespace monoscat
