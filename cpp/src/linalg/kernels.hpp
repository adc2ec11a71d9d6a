// The dense kernels, compiled once for each instruction set. Only plain data cross this boundary.
#pragma once

#include "linalg/view.hpp"

#include <complex>

namespace monoscat {

struct Kernels {
  using Scalar = std::complex<double>;

  const char* name;
  /// c += scale a b, in the given form.
  void (*real_product)(Form, double scale, View<const double> a, View<const double> b,
                       View<double> c);
  void (*complex_product)(Form, double scale, View<const Scalar> a, View<const Scalar> b,
                          View<Scalar> c);
  /// The lower triangle of c += scale a^T a (adjoint_left) or scale a a^T (transpose_right).
  void (*gram)(Form, double scale, View<const double> a, View<double> c);
  /// c = a^H diag(s) a for a few columns, where s is -1 for the first `negatives` rows, then 1.
  void (*signed_gram)(View<const Scalar> a, std::ptrdiff_t negatives, View<Scalar> c);
  /// In place, on the lower triangle. False if the matrix is not positive definite.
  bool (*cholesky)(View<double> a);
  /// b = b lower^-T.
  void (*divide_by_transpose)(View<const double> lower, View<double> b);
  /// LU of a tall panel in place; row j was swapped with row pivots[j].
  void (*factor_panel)(View<Scalar> panel, std::ptrdiff_t* pivots);
  /// b = t^-1 b for the upper triangle, or for the lower one with a unit diagonal.
  void (*solve_triangle)(bool upper, View<const Scalar> t, View<Scalar> b);
};

/// Those of the instruction set in use.
const Kernels& kernels();

extern const Kernels plain_kernels, avx2_kernels, avx512_kernels;

} // namespace monoscat
