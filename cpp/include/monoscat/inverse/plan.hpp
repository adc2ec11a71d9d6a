#pragma once

#include <memory>
#include <monoscat/geometry/directions.hpp>
#include <monoscat/geometry/grid.hpp>
#include <vector>

namespace monoscat {

/// The pixel map to 3e-7 of |S_m|_F: S_m = sum over j of coordinates(m, j) B_j.
struct CompressedMap {
  Matrix coordinates;
  /// The Hermitian matrices B_j, close to orthonormal, the most important first.
  std::vector<ComplexMatrix> basis;
};

/// The pixel matrices S_m, and all else that depends only on k, the directions and the grid.
/// Keep it for a series of measurements. Copies share their tables; threads may share a plan.
class MONOSCAT_API Plan {
public:
  Plan(double k, Directions directions, Grid grid);

  double k() const;
  const Directions& directions() const;
  const Grid& grid() const;

  /// S_m: the Born far-field operator of unit contrast on one pixel.
  ComplexMatrix pixel_matrix(Index pixel) const;
  std::vector<ComplexMatrix> pixel_matrices(const std::vector<Index>& pixels) const;
  /// The sum of image(m) S_m.
  ComplexMatrix apply(const Vector& image) const;
  /// Re trace(S_m matrix) for every pixel m.
  Vector adjoint(const ComplexMatrix& matrix) const;
  CompressedMap compressed_map(const Progress& progress = {}) const;

private:
  friend class PlanTables;
  std::shared_ptr<const class PlanTables> tables_;
};

} // namespace monoscat
