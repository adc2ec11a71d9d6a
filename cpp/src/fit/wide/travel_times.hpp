// A blurred image from the delays of the waves that have crossed the region, however many cycles.
#pragma once

#include "experiment/experiment.hpp"

#include <Eigen/SparseCore>
#include <monoscat/samples/measurement.hpp>

namespace monoscat {

/// The delays of rays in 2D, and the image that they give.
class TravelTimes {
public:
  TravelTimes(const Measurement& data, const Grid& region);

  const Grid& grid() const { return grid_; }
  /// Whether any ray is changed so much that it could have lost a cycle.
  bool has_shadow() const { return shaded_.any(); }
  /// The real contrast on that grid; zero where no wave was measured straight across. At a steep
  /// edge the phase may lose whole cycles, so the rays in the shadow get so many more.
  Vector contrast(int cycles) const;

private:
  double k_;
  Grid grid_;
  Eigen::SparseMatrix<double, Eigen::RowMajor> equations_;
  /// For each ray: its delay, and 1 if it lies in the shadow.
  Vector delays_, shaded_;
};

} // namespace monoscat
