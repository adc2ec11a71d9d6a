#pragma once

#include <memory>
#include <monoscat/forward/known.hpp>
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

/// As many modes as the region carries.
inline constexpr Index automatic_modes = 0;

struct PlanSettings {
  /// The S_m are then made of this object's total fields, and model a change of its contrast.
  std::optional<KnownObject> known = std::nullopt;
  /// All matrices are projected on so many Herglotz densities: those strongest in the region.
  std::optional<Index> modes = std::nullopt;
};

/// The pixel matrices S_m, and all else that does not depend on the samples.
/// Keep it for a series of measurements. Copies share their tables; threads may share a plan.
class MONOSCAT_API Plan {
public:
  Plan(double k, Directions directions, Grid grid, PlanSettings settings = {},
       const Progress& progress = {});

  double k() const;
  const Directions& directions() const;
  const Grid& grid() const;
  const PlanSettings& settings() const;
  /// The number of rows of each S_m: that of the modes, or else of the directions.
  Index order() const;
  /// Orthonormal columns Q, which take a matrix V of the directions to Q^H V Q. Empty without
  /// modes.
  const ComplexMatrix& densities() const;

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
