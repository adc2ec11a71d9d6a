// Antennas fitted to all that they recorded, and the samples without their errors.
#pragma once

#include "multipole/outgoing_waves.hpp"
#include "rig/rig_fit.hpp"

namespace monoscat {

/// Positions from a text file agree only to this share, by their rounding.
inline constexpr double same_rig = 1e-6;
/// Antennas explain a recording if half of its samples are within this share of their model.
inline constexpr double explained_error = 0.25;

/// Whether they were total fields, from which only the stated antennas' direct wave was taken.
bool holds_direct_wave(const Measurement& data);
/// Whether the samples ask for fitted antennas, or for a factor that only the direct wave can give.
bool needs_calibration(const Measurement& data);

/// Whether a brief fit can try other antennas than the stated ones.
bool can_test_antennas(const Experiment& stated);

/// Refuses measurements whose antennas cannot be fitted together.
RigLayout layout_of(const std::vector<Measurement>& recorded,
                    const std::optional<Enclosure>& enclosure);

/// Fits of all samples of the references: by gains alone, and with all the freedom that pays.
struct EmptyRigFits {
  RigFit gains, free;
};

class RigCalibration {
public:
  /// Fits the antennas to the references and the calibrators. Total fields with neither are fitted
  /// by outgoing waves from the enclosure, or if that is wide, by the pairs that miss the object.
  /// The measurements run from the lowest wave number up.
  RigCalibration(std::vector<Measurement> recorded, const std::optional<Enclosure>& enclosure);

  /// Fits them again, also to the samples themselves. There is an object for each wave number.
  void fit_with(const std::vector<Scatter>& objects);
  /// The same for total fields alone, around a wide object. These are its samples between the
  /// present antennas, for the lowest few wave numbers.
  void fit_through(const std::vector<ComplexMatrix>& scattered);

  /// The samples for the fitted antennas, with gains of 1.
  std::vector<Measurement> measurements() const;
  /// Other samples of the same rig, at one of its wave numbers.
  Measurement calibrated(Measurement other, Index set) const;
  /// For each measurement, what its samples can still change. Empty while no object was fitted.
  Nuisances nuisances() const;

  const std::vector<Measurement>& recorded() const { return recorded_; }
  std::vector<Rig> rigs() const;
  const RigLayout& layout() const { return layout_; }
  /// This needs measured references.
  const EmptyRigFits& empty_rig() const { return empty_rig_; }
  const Freedom& freedom() const { return unknowns_.freedom; }
  /// The median relative error of the model of the worst reference or calibrator; 0 without any.
  double usual_error() const;
  bool explains_standards() const;
  /// Whether only the samples of the object fix the antennas.
  bool rests_on_the_object() const { return standards_.empty(); }
  /// Without either, only the joint effect of gains, places and patterns on the samples is found.
  bool has_direct_wave_or_calibrator() const;
  /// Whether patterns are fitted where the samples call for them.
  bool can_fit_patterns() const;
  /// False if total fields alone could not tell the antennas from the object.
  bool settled() const { return settled_; }

  bool has_only_total_fields() const;

private:
  CalibrationRecord record_of(Index set, const ComplexMatrix& values, const Scatter* object) const;
  void fit_references();
  /// The first gains, from total fields.
  void fit_direct_waves();
  void add_calibrators();
  void fit_with_any_scatterer(const Enclosure& widest);
  /// To the direct wave that is left when the objects' samples are subtracted.
  void fit_without(const std::vector<Scatter>& objects);
  Nuisances nuisances_of(const std::vector<CalibrationRecord>& objects) const;

  std::vector<Measurement> recorded_;
  /// Whether more than one common factor is asked for.
  bool whole_;
  bool settled_ = true;
  RigLayout layout_;
  RigUnknowns unknowns_;
  EmptyRigFits empty_rig_ = {};
  /// The references and the calibrators; and the samples themselves.
  std::vector<CalibrationRecord> standards_, objects_;
};

} // namespace monoscat
