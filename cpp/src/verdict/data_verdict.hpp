// The doubts about a series of measurements. One that holds at every wave number is told once.
#pragma once

#include "examine/examine.hpp"
#include "verdict/verdict.hpp"

#include <monoscat/result.hpp>

namespace monoscat {

struct DataContext {
  /// It holds the scatterer.
  Grid box;
  /// The sign of the scatterer's contrast, which tells conjugated data from a flipped sign.
  double sign;
  bool models_absorption;
};

/// Whether the antennas are as stated, or as fitted. Against a baseline their errors cancel.
Doubts judge_rig(const Examined& examined, const Enclosure& enclosure);

Doubts judge_data(const Examined& examined, const DataContext& context);

/// After a failed fit: diagnoses the measurements that it misses by far, and that were not yet, to
/// name their faults. It repeats none of the earlier doubts.
Doubts judge_missed_data(const Examined& examined, const DataContext& context,
                         const std::vector<SampleFit>& fits, const Doubts& earlier);

} // namespace monoscat
