// The basis in which the convex solver sees a pixel map.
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

} // namespace monoscat
