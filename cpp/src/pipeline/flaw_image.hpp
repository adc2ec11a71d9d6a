// The search for what has changed in a known object.
#pragma once

#include "examine/change.hpp"
#include "runtime/progress.hpp"
#include "verdict/change_verdict.hpp"
#include "verdict/fit_verdict.hpp"

namespace monoscat {

class Inspection {
public:
  /// Refuses what the method cannot do, before any work. The object and the settings must outlive
  /// it.
  Inspection(const KnownModel& known, const std::vector<Measurement>& data,
             const Settings& settings, Deadline deadline = std::nullopt,
             AntennaCause antennas = AntennaCause::untried);

  /// Subtracts the baselines from the examined data, and gives the doubts about them. It comes
  /// first. The directions are those of the far field of the lowest wave number, if it has one.
  Doubts compare(const std::vector<Measurement>& data, const Grid& grid,
                 const std::optional<Directions>& directions);

  /// The plan is of the known object. `refined` needs none.
  Result image(const Grid& grid, const std::optional<Plan>& plan) const;
  ConvexProgram program(const Plan& plan) const;

private:
  /// The largest Change::share, if an inexact description of the object could explain them all.
  std::optional<double> slight_share() const;
  /// A note, if it is clear without an image that nothing has changed.
  std::optional<std::string> unchanged(const std::optional<Evidence>& evidence) const;
  std::optional<Evidence> weigh(const Settings& settings, const std::optional<Plan>& plan) const;
  /// With `blank`, the empty image.
  Result draw(const Settings& settings, const Grid& grid, const std::optional<Plan>& plan,
              bool blank) const;
  Result judged_image(const Evidence& evidence, const Plan& plan, const Settings& settings) const;
  bool finds_other_sign(const Grid& grid, const std::optional<Plan>& plan) const;

  const KnownModel& known_;
  const Settings& settings_;
  Deadline deadline_;
  AntennaCause antennas_;
  std::vector<Measurement> baselines_;
  std::vector<Change> changes_;
  bool fitted_factors_ = false;
};

} // namespace monoscat
