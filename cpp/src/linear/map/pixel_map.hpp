// The linear map a -> sum of a_m S_m, as the convex solver sees it.
#pragma once

#include <memory>
#include <monoscat/types.hpp>
#include <mutex>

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

/// Any family of Hermitian matrices S_m. Threads may share one.
class PixelMap {
public:
  /// The matrix <S_m, S_n>, which is too large to keep.
  struct Gram {
    Vector diagonal;
    std::function<Vector(Index pixel)> column;
  };

  virtual ~PixelMap() = default;

  virtual Index pixels() const = 0;
  /// The number of rows of each S_m.
  virtual Index order() const = 0;
  virtual ComplexMatrix pixel_matrix(Index pixel) const = 0;
  virtual ComplexMatrix apply(const Vector& image) const = 0;
  /// Re trace(S_m matrix) for every pixel m.
  virtual Vector adjoint(const ComplexMatrix& matrix) const = 0;

  /// For the size limits. The default is the most that the rank can be.
  virtual double estimated_rank() const;
  /// The default costs one adjoint() a column.
  virtual Gram gram() const;

  /// Built on first use. It holds half of the digits of the map.
  const PixelBasis& basis() const;
  /// Slower to build, with all of the digits, or as many as the size limits allow.
  const PixelBasis& complete_basis() const;

private:
  using KeptBasis = std::unique_ptr<const PixelBasis>;
  const PixelBasis& kept(KeptBasis& basis, PixelBasis (*build)(const PixelMap&)) const;

  mutable std::mutex basis_mutex_;
  mutable KeptBasis basis_, complete_basis_;
};

/// Throws InputError if the basis, or the solver that works in it, would be too large.
void require_basis_fits(const PixelMap& map);
void require_basis_fits(double rank, Index pixels, Index order);

} // namespace monoscat
