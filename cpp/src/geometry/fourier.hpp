// Trigonometric polynomials: 2 m + 1 coefficients, for the frequencies -m to m.
#pragma once

#include <monoscat/types.hpp>

namespace monoscat {

Complex evaluate_series(const ComplexVector& coefficients, double t, int derivative = 0);

/// The values at t = 2 pi j / count.
ComplexVector sample_series(const ComplexVector& coefficients, Index count, int derivative = 0);

/// The polynomial through values at t = 2 pi j / n.
ComplexVector interpolate_series(const ComplexVector& values);

/// The largest coefficient in the top fifth of the frequencies.
double series_tail(const ComplexVector& coefficients);

struct CurveFit {
  ComplexVector coefficients;
  double deviation = 0;
};

/// A smooth closed curve through the points, or failing that close to them.
CurveFit fit_curve(const ComplexVector& points);

} // namespace monoscat
