// The antennas that best explain some recordings, for a given freedom.
#pragma once

#include "rig/layout.hpp"
#include "rig/pair_errors.hpp"

namespace monoscat {

/// Samples whose cause is known, apart from the antennas.
struct CalibrationRecord {
  CalibrationRecord(const RigLayout& layout, Index of_set, const ComplexMatrix& recorded,
                    bool with_direct_wave, std::shared_ptr<const Response> response = nullptr);

  /// The field between the rig's antennas, without their gains.
  Slopes field(const RigLayout& layout, const RigUnknowns& unknowns) const;

  /// The index of its wave number.
  Index set;
  /// NaN where there is none.
  ComplexMatrix samples;
  bool direct;
  /// Null for the empty rig.
  std::shared_ptr<const Response> object;
  PairErrors errors;
};

struct RigFit {
  RigUnknowns unknowns;
  /// Minus the logarithm of the posterior density, up to a constant.
  double cost;
};

/// By the damped steps of D. Marquardt, J. Soc. Indust. Appl. Math. 11 (1963) 431. It ends early
/// where it will not get below the goal.
RigFit fit_rig(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
               RigUnknowns start, double goal = infinity);

/// The median relative error of the model of the worst record; 0 without any.
double usual_error_of(const RigLayout& layout, const std::vector<CalibrationRecord>& records,
                      const RigUnknowns& unknowns);

/// For each wave number, how well the calibration records fix its free unknowns, as in a Nuisance.
std::vector<Matrix> precisions_of(const RigLayout& layout,
                                  const std::vector<CalibrationRecord>& records,
                                  const RigUnknowns& unknowns);

} // namespace monoscat
