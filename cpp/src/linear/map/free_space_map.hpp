// The pixel map of free space, where every S_m is a translate of one matrix: S_m = D_m S_0 D_m^H.
#pragma once

#include "linear/map/pixel_map.hpp"

#include <monoscat/geometry/grid.hpp>

namespace monoscat {

class FreeSpaceMap final : public RootedMap {
public:
  /// The directions, one a row, need not make up a rule. A `blend` has a column of their weights
  /// for each wave that the map is to be of instead.
  FreeSpaceMap(double k, const Matrix& directions, const Vector& weights, Grid grid,
               ComplexMatrix blend = {});

  /// left times the conjugates of the weighted waves at the pixel centres of one row along x.
  ComplexMatrix at_centers(const ComplexMatrix& left, Index row) const;

  Index pixels() const override { return grid_.size(); }
  Index order() const override { return blended() ? blend_.cols() : root_weights_.size(); }
  ComplexMatrix pixel_matrix(Index pixel) const override;
  ComplexMatrix apply(const Vector& image) const override;
  Vector adjoint(const ComplexMatrix& of_waves) const override;
  double estimated_rank() const override;
  Gram gram() const override;
  Roots roots() const override;

private:
  bool blended() const { return blend_.size() > 0; }
  /// From the directions to the waves of the blend.
  ComplexMatrix on_waves(ComplexMatrix matrix) const;
  /// The part of the diagonal of D_m that is common to a row of pixels along x.
  ComplexVector row_phases(Index row) const;
  /// left, made to act on the directions, times that part.
  ComplexMatrix for_row(const ComplexMatrix& left, Index row) const;

  double k_;
  Grid grid_;
  Vector root_weights_;
  ComplexMatrix blend_;
  /// S_0, of a pixel centred on the origin.
  Matrix centered_pixel_;
  /// exp(-i k theta_axis x), by direction and by position along the axis.
  std::array<ComplexMatrix, 3> axis_phases_;
  /// The same at the middle of the x axis.
  ComplexVector middle_phases_;
  /// The products of the phases of directions i >= j, by pair and by position along the axis.
  std::array<ComplexMatrix, 3> pair_phases_;
};

/// Near the rank of such a map, with any number of pixels and directions.
double free_space_rank(double k, const Grid& grid);
/// The same for this grid's pixels, and matrices of this order.
double free_space_rank(double k, const Grid& grid, Index order);

} // namespace monoscat
