// Smooth random fields, as sums of the sines and cosines that are periodic on a box.
#pragma once

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

/// The covariance of B. Matérn, Spatial Variation (1960).
struct Roughness {
  double deviation;
  /// The length beyond which values are nearly independent.
  double reach;
  /// On shorter scales, the size of the ripples falls with this power of their width.
  double smoothness;
};

class FieldModes {
public:
  /// The box has a cell for each mode.
  explicit FieldModes(Grid box);

  Index size() const { return box_.size(); }
  /// The standard deviation of each mode's coefficient.
  Vector deviations(const Roughness& roughness) const;

  /// The modes at the centres of a grid.
  class Table {
  public:
    Table(const FieldModes& modes, const Grid& points);

    Vector field(const Vector& coefficients) const { return along_axes(to_points_, coefficients); }
    Vector adjoint(const Vector& values) const { return along_axes(to_modes_, values); }

  private:
    static Vector along_axes(const std::vector<Matrix>& factors, const Vector& values);

    std::vector<Matrix> to_points_, to_modes_;
  };

private:
  double wave_number(int axis, Index mode) const;

  Grid box_;
};

} // namespace monoscat
