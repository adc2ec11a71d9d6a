// The measurements of one reconstruction, each examined once.
#pragma once

#include "examine/noise.hpp"

#include <monoscat/check.hpp>

namespace monoscat {

class Series {
public:
  using Listener = std::function<void(const Doubt&)>;

  /// `sign` is that of the contrast.
  Series(std::vector<Measurement> measurements, double sign, Listener listener);

  /// From the lowest wave number up, with the errors that have been found so far.
  const std::vector<Measurement>& measurements() const { return measurements_; }

  /// The same samples, calibrated. It comes before all else.
  void replace(std::vector<Measurement> measurements) { measurements_ = std::move(measurements); }
  /// Leaves out the zeros and the bad samples of every set. It comes next.
  void screen_all(const std::optional<Grid>& grid);
  /// In place of that and of the examination: the same samples without their zeros, and with their
  /// noise, if a fit has already explained them.
  void accept(std::vector<Measurement> fitted, const Grid& grid);
  /// How many samples were exactly zero.
  Index zeros() const { return zeros_; }
  /// Diagnoses one set that has been read as a far field, and takes its noise from that.
  CheckReport examine(Index set, const Reading& reading,
                      const std::optional<Grid>& region = std::nullopt);
  /// Finds the noise and the calibration of all the others, and completes none whose samples fit.
  /// It then asks for a cause in the rig, which silences the findings that would only guess at it.
  void examine_rest(const Grid& grid, const std::function<std::optional<Doubt>()>& find_cause);
  /// After a failed fit: completes those sets that were not, if it can, to name their faults.
  void diagnose_late(const std::vector<Index>& sets, const Grid& grid);
  /// Multiplies each set by its factor, after which none is unknown.
  void apply_factors(const std::vector<Complex>& factors);

private:
  void examine_samples(Index set, const Grid& grid);
  void set_errors(Index set, const Unexplained& errors);
  /// Unless that set has one of its code already.
  void find(Index set, const Doubt& doubt);
  /// Passes on the new findings. One that holds at every wave number is told once.
  void tell();

  struct Finding {
    Index set;
    Doubt doubt;
    bool told = false;
  };

  std::vector<Measurement> measurements_;
  std::vector<bool> diagnosed_;
  std::vector<Finding> findings_;
  Index zeros_ = 0;
  bool cause_known_ = false;
  double sign_;
  Listener listener_;
};

} // namespace monoscat
