// The kernels, compiled once for each instruction set. Only plain data cross this boundary.
#pragma once

#include "linalg/lanes.hpp"
#include "linalg/sheets.hpp"
#include "linalg/view.hpp"

#include <complex>

namespace monoscat {

struct Kernels {
  using Scalar = std::complex<double>;
  using Single = std::complex<float>;
  static constexpr std::ptrdiff_t widest_panel = 12, largest_triangle = 64;

  const char* name;
  /// c += scale a b, in the given form.
  void (*real_product)(Form, double scale, View<const double> a, View<const double> b,
                       View<double> c);
  void (*complex_product)(Form, double scale, View<const Scalar> a, View<const Scalar> b,
                          View<Scalar> c);
  void (*single_product)(Form, double scale, View<const Single> a, View<const Single> b,
                         View<Single> c);
  /// The lower triangle of c += scale a^T a (adjoint_left) or scale a a^T (transpose_right).
  void (*gram)(Form, double scale, View<const double> a, View<double> c);
  /// c = a^H diag(s) a for a few columns, where s is -1 for the first `negatives` rows, then 1.
  void (*signed_gram)(View<const Scalar> a, std::ptrdiff_t negatives, View<Scalar> c);
  /// y = a x, and a -= x y^H.
  void (*multiply_vector)(View<const Scalar> a, const Scalar* x, Scalar* y);
  void (*subtract_outer)(View<Scalar> a, const Scalar* x, const Scalar* y);
  /// In place, on the lower triangle. False if the matrix is not positive definite.
  bool (*cholesky)(View<double> a);
  /// b = b lower^-T.
  void (*divide_by_transpose)(View<const double> lower, View<double> b);
  /// LU of a tall panel in place; row j was swapped with row pivots[j].
  void (*factor_panel)(View<Scalar> panel, std::ptrdiff_t* pivots);
  /// b = t^-1 b for the upper triangle, or for the lower one with a unit diagonal.
  void (*solve_triangle)(bool upper, View<const Scalar> t, View<Scalar> b);

  LineKernels<float> single_lines;
  LineKernels<double> double_lines;
  void (*combine)(Combination, const Lanes<float>* in, Lanes<float>* out);
  /// y += factors x, and x^H y, lane by lane.
  void (*add_multiples)(const Lanes<float>& factors, const Lanes<float>* x, Lanes<float>* y,
                        std::ptrdiff_t count);
  void (*inner_products)(const Lanes<float>* x, const Lanes<float>* y, std::ptrdiff_t count,
                         Lanes<float>& result);

  SheetKernels sheets;
};

/// The kernels of the instruction set in use.
const Kernels& kernels();

extern const Kernels plain_kernels, avx2_kernels, avx512_kernels;

} // namespace monoscat
