// The linear map a -> sum of a_m S_m. Derive from PixelMap to solve the paper's program for
// matrices of your own.
#pragma once

#include <functional>
#include <memory>
#include <monoscat/types.hpp>
#include <mutex>

namespace monoscat {

struct PixelBasis;

/// Any family of positive semidefinite matrices S_m. Threads may share one.
class MONOSCAT_API PixelMap {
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

  /// For the solver. It is built on first use, and holds half of the digits of the map.
  const PixelBasis& basis() const;
  /// Slower to build, with all of the digits, or as many as the size limits allow.
  const PixelBasis& complete_basis() const;

private:
  using KeptBasis = std::shared_ptr<const PixelBasis>;
  const PixelBasis& kept(KeptBasis& basis, PixelBasis (*build)(const PixelMap&)) const;

  mutable std::mutex basis_mutex_;
  mutable KeptBasis basis_, complete_basis_;
};

} // namespace monoscat
