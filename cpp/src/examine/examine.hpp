// What the samples show of themselves before any image is made: bad samples, noise and a far field.
#pragma once

#include "examine/noise.hpp"
#include "examine/series.hpp"

namespace monoscat {

struct ExamineSettings {
  /// It holds the scatterer. Unset, one is searched for about the rig's centre.
  std::optional<Enclosure> enclosure;
  /// How the lowest wave number is completed to a far field, if it is none. Unset, it is not.
  std::optional<Accuracy> completion;
  /// The directions to complete it on. By default there are enough for the enclosure.
  std::optional<Directions> directions = std::nullopt;
  /// Whether a far field on far more directions than it needs is read on fewer, which is faster.
  bool thin = false;
  /// A smaller enclosure that is known to do for the noise and the bad samples.
  std::optional<Enclosure> tight = std::nullopt;
};

/// What was found in one measurement.
struct Findings {
  /// The samples that were left out, and the doubt that says so.
  MaskMatrix bad = {};
  std::optional<Doubt> doubt_of_bad = std::nullopt;
  /// Set if the samples are a far field, or were completed to one.
  std::optional<Reading> reading = std::nullopt;
  /// As in NoiseEstimate.
  double misfit = 0;
};

/// Its measurements lack their zeros and bad samples, and have their noise figures.
struct Examined : Series {
  std::vector<Findings> findings;
  /// The one in which the noise was estimated.
  std::optional<Enclosure> enclosure;
  /// The lowest wave number's reading, with its noise level. It may have been thinned.
  std::optional<FarField> far_field = std::nullopt;

  const Measurement& lowest() const { return measurements.front(); }
  /// The same far field, on all the directions that were measured.
  std::optional<FarField> whole_far_field() const;
  /// Set if the lowest wave number was completed.
  std::optional<double> completion_misfit() const;
};

Examined examine(Series series, const ExamineSettings& settings);
/// For samples whose noise a fit has found, or will find. Only their zeros are left out.
Examined accept(Series series, const Enclosure& enclosure);
/// With each measurement multiplied by its factor, after which none is unknown. There may be none.
Examined with_factors(Examined examined, const std::vector<Complex>& factors);

} // namespace monoscat
