// Hermitian matrices. Eigen's decompositions compile slowly, so they are all in one source file.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

/// Eigenvalues in ascending order, and their vectors.
struct Spectrum {
  Vector values;
  ComplexMatrix vectors;

  /// The matrix with these vectors and other eigenvalues.
  ComplexMatrix with_values(const Vector& replacement) const;
};

/// These read the lower triangle. A real matrix gets real vectors.
Spectrum spectrum(const ComplexMatrix& hermitian);
Vector eigenvalues(const ComplexMatrix& hermitian);
/// The least and the greatest, rounded outwards by about 1e-9 of the largest magnitude.
std::pair<double, double> eigenvalue_range(const ComplexMatrix& hermitian);

/// The eigenvalues of (matrix, diag(diagonal)). The diagonal must be positive.
Vector pencil_eigenvalues(const ComplexMatrix& matrix, const Vector& diagonal);

/// The lower Cholesky factor. Throws SolverError if there is none.
ComplexMatrix hermitian_root(const ComplexMatrix& hermitian);

bool is_positive_definite(const ComplexMatrix& hermitian);

/// Orthonormal columns that span the matrix's, up to `tolerance` times its largest.
ComplexMatrix column_space(const ComplexMatrix& matrix, double tolerance);

/// As pencil_eigenvalues, for a real 3 x 3 pencil, which needs no heap.
Eigen::Vector3d small_pencil_eigenvalues(const Eigen::Matrix3d& matrix,
                                         const Eigen::Vector3d& diagonal);

inline ComplexMatrix hermitian_part(const ComplexMatrix& matrix) {
  return (matrix + matrix.adjoint()) / 2;
}

/// Re + Im holds a Hermitian matrix whole, as one part is symmetric and the other skew, and it
/// keeps inner products.
inline Matrix pack(const ComplexMatrix& hermitian) { return hermitian.real() + hermitian.imag(); }

inline ComplexMatrix unpack(const Eigen::Ref<const Matrix>& packed) {
  ComplexMatrix hermitian(packed.rows(), packed.cols());
  hermitian.real() = (packed + packed.transpose()) / 2;
  hermitian.imag() = (packed - packed.transpose()) / 2;
  return hermitian;
}

/// Re trace(a^H b).
inline double inner(const ComplexMatrix& a, const ComplexMatrix& b) {
  return (a.real().cwiseProduct(b.real()) + a.imag().cwiseProduct(b.imag())).sum();
}

} // namespace monoscat
