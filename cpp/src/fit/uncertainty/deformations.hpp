// What an object may differ by from its image, before the data are heard: its outlines may lie
// elsewhere, and its material may vary. Both follow smooth random fields, as in the deformable
// templates of Y. Amit, U. Grenander and M. Piccioni, J. Amer. Statist. Assoc. 86 (1991) 376.
#pragma once

#include "fit/optimiser/finish.hpp"
#include "fit/uncertainty/field_modes.hpp"

namespace monoscat {

/// A deformation is a vector of independent standard normal parameters.
class Deformations {
public:
  /// The fit must not be empty. With `of_bodies` it has passed the test for smooth, homogeneous
  /// bodies.
  Deformations(Problem problem, const Fit& fit, bool of_bodies);

  /// What each parameter is multiplied by, as a share of the most in its field.
  Vector weights() const;
  Index size() const { return deviations_.size(); }
  double radius() const { return radius_; }
  const Grid& box() const { return box_; }

  /// The cells that a small deformation changes.
  const Cells& window() const { return window_; }
  /// The change of the image in the window, channel after channel. adjoint() is its adjoint.
  Vector change(const Vector& parameters) const;
  Vector adjoint(const Vector& values) const;

  /// The image after a deformation of any size, at the centres of a grid.
  std::function<Image(const Vector&)> images_on(const Grid& points) const;

private:
  /// One a column.
  Matrix fields(const FieldModes::Table& table, const Vector& parameters) const;

  Problem problem_;
  Grid grid_;
  /// The channels of a material with a value to vary, which metal lacks.
  std::vector<Index> valued_;
  SharpImage image_;
  /// Positive in metal. Empty if the law has none.
  Vector metal_depth_;
  Cells window_;
  /// The radius of a ball as large as the bodies together.
  double radius_;
  /// The cells around the window, and where those of the window are among them.
  Grid box_;
  Cells places_;
  FieldModes modes_;
  FieldModes::Table table_;
  /// By mode and field. The fields are the shift along each axis, the logarithm of a factor on the
  /// material, and if that has several channels the change of each.
  Matrix deviations_;
  /// How each entry of the window changes with each field.
  Matrix rates_;
};

} // namespace monoscat
