// What the library asks of its own pixel maps, and the basis in which the convex solver sees one.
#pragma once

#include <monoscat/linear/pixel_map.hpp>

namespace monoscat {

/// The pixel map in a nested basis, S_m = sum over j of coordinates(m, j) B_j. Any leading part of
/// the basis is a coarser compression.
struct PixelBasis {
  Matrix coordinates;
  /// The largest |S_m - its first j terms|^2 over the largest |S_m|^2, for each j.
  Vector errors;
  /// Orthonormal columns Q that span the ranges of all S_m, the strongest first.
  ComplexMatrix range;
  /// The strength of each, over that of the first.
  Vector range_shares;
  /// Q^H B_j Q, side by side.
  ComplexMatrix matrices;
  /// <B_i, B_j>: the identity, but for rounding in the last few.
  Matrix overlaps;

  Index rank() const { return coordinates.cols(); }
};

/// Throws InputError if the basis, or the solver that works in it, would be too large.
void require_basis_fits(const PixelMap& map);
void require_basis_fits(double rank, Index pixels, Index order);

/// A pixel map whose matrices have narrow roots: S_m = R_m R_m^H.
class RootedMap : public PixelMap {
public:
  /// Gets the entries of left R_m, column by column.
  using Visit = std::function<void(Index x, const Complex* entries)>;

  struct Roots {
    /// About the squared length of each column of an R_m. They are positive, and fall.
    Vector sizes;
    /// Visits the pixels of one row along x, in any order. Threads may share it.
    std::function<void(const ComplexMatrix& left, Index row, const Visit&)> for_each;
  };

  virtual Roots roots() const = 0;
};

} // namespace monoscat
