#pragma once

#include <memory>
#include <monoscat/forward/balls.hpp>
#include <monoscat/forward/nystrom.hpp>
#include <monoscat/forward/volume.hpp>

namespace monoscat {

/// The object without flaws, from which a change is sought. It remembers its last simulations.
/// Copies share those, and threads may share an object.
class MONOSCAT_API KnownObject {
public:
  /// As for `simulate`. An empty scene is free space.
  KnownObject(std::vector<Scatterer> scene);
  KnownObject(const Medium& medium);
  /// As for `simulate_balls`, but without conductors.
  static KnownObject of_balls(std::vector<Ball> scene);
  /// One whose contrast varies with the frequency. An experiment sees the object of the nearest of
  /// these wave numbers, which are real parts.
  static KnownObject across_band(std::vector<double> wave_numbers,
                                 std::vector<KnownObject> objects);

private:
  friend class KnownModel;
  explicit KnownObject(std::shared_ptr<const class KnownModel> model) : model_(std::move(model)) {}

  std::shared_ptr<const class KnownModel> model_;
};

} // namespace monoscat
