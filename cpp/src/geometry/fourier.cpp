#include "geometry/fourier.hpp"

#include "linalg/dense.hpp"
#include "runtime/require.hpp"

#include <unsupported/Eigen/FFT>

namespace monoscat {
namespace {

// Lengths are shares of the curve's size.
/// The interpolant serves if its tail is below few_points_tail, for up to few_points, which are
/// taken as meant. More points need many_points_tail, since it would ripple through many rounded
/// ones.
constexpr double few_points_tail = 1e-3, many_points_tail = 1e-9;
constexpr Index few_points = 64;
/// The fit's degree rises until it is within good_deviation. It is refused beyond
/// largest_deviation.
constexpr double good_deviation = 1e-4, largest_deviation = 1e-3;
/// A higher degree must miss by less than this share of the best, or it only adds ripples.
constexpr double worthwhile_share = 0.7;
constexpr Index max_degree = 48, points_a_degree = 3;
/// Each round moves a point's parameter by at most this, so that the points keep their order.
constexpr double largest_move = 0.05;
constexpr int rounds = 12;
/// Penalising curvature a little keeps the curve from swinging across a gap in the points.
constexpr double curvature_penalty = 1e-10;

Complex derivative_factor(Index frequency, int derivative) {
  Complex factor = 1;
  for (int i = 0; i < derivative; ++i) factor *= Complex(0, as_real(frequency));
  return factor;
}

ComplexVector transform(const ComplexVector& values, bool inverse) {
  if (values.size() == 1) return values;
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::Unscaled);
  ComplexVector result(values.size());
  if (inverse) {
    fft.inv(result.data(), values.data(), values.size());
  } else {
    fft.fwd(result.data(), values.data(), values.size());
  }
  return result;
}

ComplexVector without_negligible_tail(const ComplexVector& coefficients, double negligible) {
  const Index middle = coefficients.size() / 2;
  Index degree = middle;
  while (degree > 1 && std::abs(coefficients(middle - degree)) < negligible &&
         std::abs(coefficients(middle + degree)) < negligible)
    --degree;
  return coefficients.segment(middle - degree, 2 * degree + 1);
}

/// Least squares, alternating with moves of each point's parameter to its foot on the curve.
CurveFit fit_degree(const ComplexVector& points, Vector parameter, Index degree) {
  CurveFit fit;
  ComplexMatrix waves(points.size(), 2 * degree + 1);
  for (int round = 0; round < rounds; ++round) {
    for (Index n = -degree; n <= degree; ++n)
      for (Index j = 0; j < points.size(); ++j)
        waves(j, n + degree) = cis(as_real(n) * parameter(j));
    ComplexMatrix normal = complex_product(waves, waves, Form::adjoint_left);
    for (Index n = -degree; n <= degree; ++n)
      normal(n + degree, n + degree) +=
          curvature_penalty * as_real(points.size()) * square(as_real(n * n));
    fit.coefficients = ComplexLu(normal).solve(complex_product(waves, points, Form::adjoint_left));
    fit.deviation = 0;
    for (Index j = 0; j < points.size(); ++j) {
      const auto miss = [&] { return points(j) - evaluate_series(fit.coefficients, parameter(j)); };
      const Complex tangent = evaluate_series(fit.coefficients, parameter(j), 1);
      parameter(j) +=
          std::clamp(dot(miss(), tangent) / std::norm(tangent), -largest_move, largest_move);
      fit.deviation = std::max(fit.deviation, std::abs(miss()));
    }
  }
  return fit;
}

} // namespace

Complex evaluate_series(const ComplexVector& coefficients, double t, int derivative) {
  const Index degree = coefficients.size() / 2;
  const Complex turn = cis(t);
  Complex wave = 1, sum = derivative == 0 ? coefficients(degree) : 0.0;
  for (Index n = 1; n <= degree; ++n) {
    wave *= turn;
    const Complex factor = derivative_factor(n, derivative) * wave;
    sum += coefficients(degree + n) * factor + coefficients(degree - n) * std::conj(factor);
  }
  return sum;
}

ComplexVector sample_series(const ComplexVector& coefficients, Index count, int derivative) {
  const Index degree = coefficients.size() / 2;
  ComplexVector folded = ComplexVector::Zero(count);
  for (Index n = -degree; n <= degree; ++n)
    folded((n % count + count) % count) +=
        coefficients(n + degree) * derivative_factor(n, derivative);
  return transform(folded, true);
}

ComplexVector interpolate_series(const ComplexVector& values) {
  const Index count = values.size(), degree = count / 2;
  const ComplexVector folded = transform(values, false) / as_real(count);
  ComplexVector coefficients(2 * degree + 1);
  for (Index n = -degree; n <= degree; ++n)
    coefficients(n + degree) = folded((n + count) % count) * (2 * std::abs(n) == count ? 0.5 : 1.0);
  return coefficients;
}

double series_tail(const ComplexVector& coefficients) {
  const Index top = std::max<Index>(2, coefficients.size() / 10);
  return std::sqrt(std::max(coefficients.head(top).cwiseAbs2().maxCoeff(),
                            coefficients.tail(top).cwiseAbs2().maxCoeff()));
}

CurveFit fit_curve(const ComplexVector& points) {
  const Index count = points.size();
  const double size = (points.array() - points.mean()).abs().maxCoeff();
  const ComplexVector interpolant = interpolate_series(points);

  if (series_tail(interpolant) <= (count <= few_points ? few_points_tail : many_points_tail) * size)
    return {without_negligible_tail(interpolant, 4 * epsilon * points.cwiseAbs().maxCoeff()), 0};

  Vector even(count), by_length(count);
  double perimeter = 0;
  for (Index j = 0; j < count; ++j) {
    even(j) = 2 * pi * as_real(j) / as_real(count);
    by_length(j) = perimeter;
    perimeter += std::abs(points((j + 1) % count) - points(j));
  }
  by_length *= 2 * pi / perimeter;

  CurveFit best{{}, infinity};
  const Index highest = std::min(max_degree, count / points_a_degree);
  for (Index degree = 1; degree <= highest && best.deviation > good_deviation * size;
       degree += 1 + degree / 3) {
    for (const Vector& parameter : {even, by_length}) {
      const CurveFit fit = fit_degree(points, parameter, degree);
      if (fit.deviation < worthwhile_share * best.deviation) best = fit;
    }
  }
  require(best.deviation <= largest_deviation * size,
          "the points do not trace a smooth curve: the best fit misses by ", best.deviation,
          ". They have a corner, are out of order, or are too few; for corners use a Medium");
  return best;
}

} // namespace monoscat
