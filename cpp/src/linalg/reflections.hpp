// Decompositions by Householder's reflections. Eigen's own use no wider registers than the plainest
// processor has, and take three times as long on our sizes.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// A Hermitian matrix as scale Q T Q^H, where Q is unitary and T is real and tridiagonal.
class Tridiagonal {
public:
  /// Reads the lower triangle.
  explicit Tridiagonal(const ComplexMatrix& hermitian);

  /// Q vectors.
  ComplexMatrix transform(const Matrix& vectors) const;

  double scale;
  Vector diagonal, subdiagonal;

private:
  /// Each column has one, below the diagonal.
  ComplexMatrix reflectors_;
  /// They make the subdiagonal real.
  ComplexVector phases_;
};

/// tall = orthonormal R, with R^-1 in place of R.
struct Orthogonalization {
  ComplexMatrix orthonormal;
  ComplexMatrix inverse_triangle;
};
Orthogonalization orthogonalize(const ComplexMatrix& tall);

} // namespace monoscat
