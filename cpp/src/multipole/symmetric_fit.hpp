// Ridge regression for the symmetric X in samples = receivers X sources^T, where some samples are
// missing. The ridge is the noise's variance over that of the coefficients, both taken from the fit
// itself: D. MacKay, Neural Comput. 4 (1992) 415.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

struct SymmetricProblem {
  /// One row an antenna.
  ComplexMatrix receivers, sources;
  /// Zero where `measured` is.
  ComplexMatrix samples;
  /// 1 or 0.
  Matrix measured;
  /// What is left of a residual once other unknowns have taken their share: a symmetric map with
  /// eigenvalues from 0 to 1. Null leaves all. Only the iterative fit takes one.
  std::function<ComplexMatrix(const ComplexMatrix&)> rest_of = nullptr;
};

struct SymmetricFit {
  ComplexMatrix coefficients;
  /// |fitted - samples| / |samples|.
  double misfit = 0;
  /// The root mean square error of a sample.
  double noise = 0;
  /// How many degrees of freedom the fit takes from the samples.
  double used = 0;
  /// The variance of each coefficient. Empty unless they were asked for.
  Matrix variances;
  /// fitted - samples.
  ComplexMatrix residual = {};
  /// Whether it takes so many that it would pass through any errors, and hide them.
  bool saturated = false;
  /// How many the problem's other unknowns take.
  double lent = 0;
};

/// By Cholesky's method, at the sixth power of the size of X.
SymmetricFit fit_directly(const SymmetricProblem& problem);

/// By conjugate gradients, at its third power. The misfit and the noise settle long before the
/// coefficients that the samples hardly see, so trust only those two. The variances are the squared
/// errors on one random problem of the same kind, so only sums of many mean anything.
SymmetricFit fit_iteratively(const SymmetricProblem& problem, bool with_variances = false);

/// The norm of the errors at the held-out samples, marked by 1, of that fit to the others.
double prediction_error(const SymmetricProblem& problem, const Matrix& held_out);

} // namespace monoscat
