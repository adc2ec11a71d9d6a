// What the methods need to know of a known object, whichever way it is described.
#pragma once

#include "forward/model.hpp"
#include "forward/volume/illumination.hpp"

#include <deque>
#include <monoscat/forward/known.hpp>
#include <mutex>

namespace monoscat {

class KnownModel {
public:
  static const KnownModel& of(const KnownObject& object) { return *object.model_; }
  virtual ~KnownModel() = default;

  /// The smallest box that holds it. Unset if it is free space.
  std::optional<Grid> box;
  /// The largest Re q, or 0 if that is more.
  double highest_contrast = 0;
  /// The sign of most of its contrast.
  double sign = 1;
  bool absorbs = false;
  bool has_density = false;

  /// Refuses data of another dimension.
  void require_dimension(int dimension) const;
  /// The smallest box that holds it and the region.
  Grid box_with(const Grid& region) const;
  /// Its samples in an experiment, which are remembered, and the total fields at any points.
  Illumination simulate(const Experiment& experiment, const Matrix& points = {}) const;
  /// The object's mean on each cell.
  virtual Filling filling(const Grid& cells, const Experiment& experiment) const = 0;

protected:
  /// Another model's solve(), which may be that of free space.
  static Illumination solve_with(const KnownModel& other, const Experiment& experiment,
                                 const Matrix& points) {
    return other.box ? other.solve(experiment, points) : other.simulate(experiment, points);
  }

private:
  virtual Illumination solve(const Experiment& experiment, const Matrix& points) const = 0;

  mutable std::mutex mutex_;
  /// Without their fields.
  mutable std::deque<std::pair<Experiment, Illumination>> remembered_;
};

/// The smallest box that holds the points, one a row.
Grid box_around(const Matrix& points);

/// Models in which a filling is added to the known object, and the samples are what that changes.
/// The object must outlive them.
ModelFactory change_model(const KnownModel& known, const ModelFactory& make_whole);

} // namespace monoscat
