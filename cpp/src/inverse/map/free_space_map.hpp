// What a Plan keeps: the pixel map of free space, where every S_m is a translate of one matrix.
#pragma once

#include "inverse/map/pixel_map.hpp"

#include <monoscat/data/far_field.hpp>
#include <monoscat/inverse/plan.hpp>

namespace monoscat {

class PlanTables final : public PixelMap {
public:
  PlanTables(double k, Directions directions, Grid grid);
  static const PlanTables& of(const Plan& plan) { return *plan.tables_; }

  /// The diagonal of D_m, where S_m = D_m S_0 D_m^H.
  ComplexVector phases(Index pixel) const;
  /// The part of it that is common to a row of pixels along x.
  ComplexVector row_phases(Index row) const;

  Index pixels() const override { return grid.size(); }
  Index order() const override { return directions.size(); }
  ComplexMatrix pixel_matrix(Index pixel) const override;
  ComplexMatrix apply(const Vector& image) const override;
  Vector adjoint(const ComplexMatrix& matrix) const override;
  double estimated_rank() const override;
  Gram gram() const override;

  const double k;
  const Directions directions;
  const Grid grid;
  /// S_0, of a pixel centred on the origin.
  Matrix centered_pixel;
  /// exp(-i k theta_axis x), by direction and by position along the axis.
  std::array<ComplexMatrix, 3> axis_phases;

private:
  /// The products of the phases of directions i >= j, by pair and by position along the axis.
  std::array<ComplexMatrix, 3> pair_phases_;
};

/// Near the rank of such a map, with any number of pixels and directions.
double free_space_rank(double k, const Grid& grid);

void require_plan_matches(const Plan& plan, const FarField& data);

} // namespace monoscat
