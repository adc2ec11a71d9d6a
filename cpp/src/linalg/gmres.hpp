#pragma once

#include "linalg/bundle.hpp"

namespace monoscat {

/// The relative tolerance down to which single precision alone is enough.
inline constexpr double single_tolerance = 1e-4;

/// A x = b. The iteration runs in single precision, and residuals in double refine its result.
struct LinearSystem {
  template <class Real> using Operator = std::function<Bundle<Real>(const Bundle<Real>&)>;

  Operator<float> single;
  Operator<double> exact;
  /// Near the inverse of A. May be empty.
  Operator<float> preconditioner;
};

struct IterationLimits {
  /// The relative residual of each column.
  double tolerance;
  /// The iterations in one cycle, each of which keeps a bundle, or two with a preconditioner.
  Index cycle;
  Index iterations;
};

/// Restarted, flexible GMRES on up to eight columns at once. `x` holds the start, or is empty, and
/// `residual` holds b. They return as the solution and b - A x. False if that misses the tolerance.
bool gmres(const LinearSystem& system, const IterationLimits& limits, ComplexMatrix& x,
           ComplexMatrix& residual);

} // namespace monoscat
