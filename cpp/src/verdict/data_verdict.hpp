// The doubts about measurements and their rig. One that holds at every wave number is told once.
#pragma once

#include "examine/examine.hpp"
#include "examine/references.hpp"
#include "multipole/reading.hpp"
#include "rig/calibration.hpp"
#include "verdict/mistakes.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/check.hpp>
#include <monoscat/result.hpp>

namespace monoscat {

struct DataContext {
  /// It holds the scatterer.
  Grid box;
  /// The sign of the scatterer's contrast, which tells conjugated data from a flipped sign. It is 0
  /// if it is not known.
  double sign;
  bool models_absorption;
};

/// Whether the antennas are as stated, or as fitted. Against a baseline their errors cancel.
Doubts judge_rig(const Examined& examined, const ReadReferences& read, const Enclosure& enclosure);

struct DataVerdict {
  Doubts doubts;
  /// For each measurement, as in a Mistake. One that cannot tell has those of one that can.
  std::vector<std::vector<Cure>> cures = {};
};

DataVerdict judge_data(const Examined& examined, const DataContext& context);

/// After a failed fit: diagnoses the measurements that it misses by far, and that were not yet, to
/// name their faults. It repeats none of the earlier doubts.
Doubts judge_missed_data(const Examined& examined, const DataContext& context,
                         const std::vector<SampleFit>& fits, const Doubts& earlier);

struct Diagnosis : CheckReport {
  std::vector<Cure> cures = {};
};

/// What `check` reports, for samples that have been read as a far field. With a region, about whose
/// centre they must have been read, it also says if the scatterer lies outside.
Diagnosis diagnose(const Measurement& data, const Reading& reading, double sign,
                   const std::optional<Grid>& region);

/// A doubt, if the best fit of outgoing waves misses the samples by far.
std::optional<Doubt> judge_wave_fit(double misfit);

/// How the fitted antennas differ from the stated ones.
std::string note_on(const RigCalibration& calibration);
/// `evidence` is why the findings are believed.
Doubt doubt_of_antennas(const std::string& evidence, const RigCalibration& calibration);

/// A doubt if no antennas explain the references and the calibrators.
std::optional<Doubt> judge_calibration(const RigCalibration& calibration);

/// For examined samples whose antennas were not fitted. A doubt if their reference is that of other
/// antennas, whose samples of an object in the enclosure would differ by more than the noise.
std::optional<Doubt> judge_reference(const Measurement& data, const ReadReferences& read,
                                     const Enclosure& enclosure);

} // namespace monoscat
