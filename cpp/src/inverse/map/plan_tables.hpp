// What a Plan keeps.
#pragma once

#include <monoscat/data/far_field.hpp>
#include <monoscat/inverse/plan.hpp>
#include <mutex>

namespace monoscat {

/// The pixel map in a nested basis, S_m = sum over j of coordinates(m, j) B_j. Any leading part of
/// the basis is a coarser compression.
struct PixelBasis {
  Matrix coordinates;
  /// The largest |S_m - its first j terms|^2 / |S_m|^2, for each j.
  Vector errors;
  /// Orthonormal columns Q that span the ranges of all S_m.
  ComplexMatrix range;
  /// Q^H B_j Q, side by side.
  ComplexMatrix matrices;
  /// <B_i, B_j>: the identity, but for rounding in the last few.
  Matrix overlaps;

  Index rank() const { return coordinates.cols(); }
};

class PlanTables {
public:
  PlanTables(double k, Directions directions, Grid grid);
  static const PlanTables& of(const Plan& plan) { return *plan.tables_; }

  /// The diagonal of D_m, where S_m = D_m S_0 D_m^H.
  ComplexVector phases(Index pixel) const;
  /// The part of it that is common to a row of pixels along x.
  ComplexVector row_phases(Index row) const;
  ComplexMatrix pixel_matrix(Index pixel) const;
  ComplexMatrix apply(const Vector& image) const;
  Vector adjoint(const ComplexMatrix& matrix) const;
  /// Built on first use.
  const PixelBasis& basis() const;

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
  mutable std::mutex basis_mutex_;
  mutable std::unique_ptr<const PixelBasis> basis_;
};

void require_plan_matches(const Plan& plan, const FarField& data);

/// Throws InputError if the basis, or the solver that works in it, would be too large.
void require_basis_fits(const PlanTables& tables);
PixelBasis build_pixel_basis(const PlanTables& tables);

} // namespace monoscat
