// The search for what has changed in a known object.
#pragma once

#include "pipeline/change.hpp"
#include "pipeline/verdict.hpp"

namespace monoscat {

class Inspection {
public:
  /// Refuses what the method cannot do, before any work. The object and the settings must outlive
  /// it.
  Inspection(const KnownModel& known, const std::vector<Measurement>& data,
             const Settings& settings);

  /// Subtracts the baselines from the examined data, and gives the doubts about them. It comes
  /// first. The directions are those of the far field of the lowest wave number, if it has one.
  Doubts compare(const std::vector<Measurement>& data, const Grid& grid,
                 const std::optional<Directions>& directions);

  /// By a linear method, on a plan of the known object.
  Result image(const Plan& plan) const;
  ConvexProgram program(const Plan& plan) const;
  /// By `refined`. A plan may serve its starts.
  Result fit(const Grid& grid, const std::optional<Plan>& plan) const;

private:
  /// The relative far field, with the extreme eigenvalues of its Hermitian part.
  struct Evidence {
    /// Its noise level covers the eigenvalues of the wrong sign.
    FarField data;
    /// With the sign of q_min, and with the other; and the noise level before that.
    double along, contrary, noise;
  };

  Evidence weigh(const FarField& relative, const Plan* plan) const;
  /// A note, if nothing has changed.
  std::optional<std::string> unchanged(const std::optional<Evidence>& evidence) const;
  Doubts judge(const Evidence& evidence, double energy, double unexplained) const;
  /// What the lowest wave number has, for the linear methods.
  const FarField& relative() const;
  Result finished(Result result, const std::optional<std::string>& note) const;

  const KnownModel& known_;
  const Settings& settings_;
  std::vector<Measurement> baselines_;
  std::vector<Change> changes_;
  bool fitted_factors_ = false;
};

} // namespace monoscat
