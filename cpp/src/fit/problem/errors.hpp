// What the errors of the data and of the model let a misfit mean. A misfit is relative to the norm
// of each set of samples, and is the root mean square over the sets.
#pragma once

#include <monoscat/samples/measurement.hpp>
#include <vector>

namespace monoscat {

/// The misfit of the fine model, and of simulated data. Wrong fits without artefacts leave more.
inline constexpr double fine_model_error = 0.015;

/// The errors of one set of samples.
struct SampleErrors {
  /// The misfit that noise alone would leave.
  double noise;
  /// The further misfit that errors of the rig may leave.
  double rig;
  bool exact_gain;
  Index count;
};

SampleErrors errors_of(const Measurement& data, bool exact_gain);

/// A squared misfit, split into the errors that average out over the samples and those that do not.
struct SplitMisfit {
  double independent, systematic;
  /// The independent part of one sample.
  double variance;
};

class ErrorModel {
public:
  explicit ErrorModel(const std::vector<SampleErrors>& sets);

  double noise() const;
  /// The largest misfit that the errors of the data and of a fine model can explain.
  double allowed() const;
  /// The same without the errors of the rig.
  double allowed_without_rig() const;
  /// The largest misfit that the errors of the data can explain on a coarse grid.
  double allowed_when_coarse() const;
  /// Whether the noise alone is more than any fit may leave.
  bool drowns_the_signal() const;

  SplitMisfit split(double squared_misfit) const;
  /// The same for a posterior. It counts all noise as independent, since that has been tested.
  SplitMisfit split_as_shown(double squared_misfit) const;
  /// The squared misfit that a coarse fit may hope for on a fine grid.
  double hoped_when_fine(double squared_misfit) const;
  /// The misfit in points. It is 0 at the noise, and rises by 1 for each difference that fitting
  /// the errors could not make.
  double whitened(double squared_misfit) const;
  /// The points by which a squared misfit is below another.
  double gain(double squared_misfit, double over) const {
    return whitened(over) - whitened(squared_misfit);
  }
  /// The squared misfit below which the errors of the rig hide all differences; 0 without any.
  double rig_floor() const { return squared_rig_ > 0 ? independent_ + squared_rig_ : 0; }

private:
  double squared_noise_ = 0, squared_allowed_ = 0, independent_ = 0, squared_rig_ = 0;
  Index samples_ = 0;
};

} // namespace monoscat
