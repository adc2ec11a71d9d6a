#include "data/radius.hpp"

#include "linalg/dense.hpp"
#include "runtime/numbers.hpp"
#include "runtime/parallel.hpp"
#include "special/modes.hpp"

namespace monoscat {
namespace {

/// A mode counts only above this many times its noise, this many times what the quadrature leaks
/// into it, and this share of the strongest. Lower floors see small parts, and mistake noise for
/// them.
constexpr double noise_margin = 1.5, leak_margin = 3, least_share = 1e-5;
/// Only modes below this share of the strongest tell the size. Before that falling flank, strong
/// scattering makes them uneven.
constexpr double flank_share = 0.1;
/// Thin tips hardly scatter, so k R grows by this factor. Nothing shows of what is far below a
/// wavelength, so it also grows by this much.
constexpr double tip_margin = 1.3, unseen_size = 0.2;

/// For each order that the directions resolve, its mean diagonal entry of F less the noise.
Vector mode_strengths(const FarField& data, double noise_level) {
  const Directions& rule = data.directions();
  const bool plane = rule.dimension() == 2;
  const Matrix cosines = product(rule.vectors(), rule.vectors(), Form::transpose_right);
  const Matrix weights = product(rule.weights(), rule.weights(), Form::transpose_right);
  const ComplexMatrix weighted = data.u_inf().cwiseProduct(weights) / rule.weights().sum();
  // Lebedev's rule for the products of harmonics up to degree n has about 4 n^2 / 3 directions.
  const Index highest =
      plane ? rule.size() / 2 : static_cast<Index>(std::sqrt(0.75 * as_real(rule.size())));

  // Chebyshev's or Legendre's polynomials of the cosine project onto one order.
  Matrix previous = cosines, zonal = Matrix::Ones(rule.size(), rule.size());
  Vector strengths(highest + 1);
  double leak = 0;
  for (Index n = 0; n <= highest; ++n) {
    leave_if_abandoned();
    strengths(n) = std::abs(weighted.cwiseProduct(zonal).sum());
    if (n > 0)
      leak = std::max(leak,
                      std::abs(weights.cwiseProduct(zonal).sum()) / square(rule.weights().sum()));
    const double back = plane ? 1 : as_real(n) / as_real(n + 1);
    previous = (1 + back) * cosines.cwiseProduct(zonal) - back * previous;
    previous.swap(zonal);
  }
  const double floor = noise_margin * noise_level / std::sqrt(as_real(rule.size())) +
                       std::max(least_share, leak_margin * leak) * strengths.maxCoeff();
  return (strengths.array() - floor).max(0.0);
}

} // namespace

double estimate_radius(const FarField& data, double noise_level) {
  const Vector strengths = mode_strengths(data, noise_level);
  Vector shares(2);
  if (strengths.tail(strengths.size() - 1).isZero(0)) {
    // Only the monopole shows, so the body is as small as the noise can hide.
    shares << 1, noise_level == 0 ? least_share : std::max(noise_level / strengths(0), least_share);
  } else {
    shares = strengths / strengths.maxCoeff();
  }
  shares = shares.cwiseMin(flank_share);

  double low = 1e-4, high = as_real(2 * shares.size() + 2);
  for (int step = 0; step < 20; ++step) {
    const double middle = std::sqrt(low * high);
    const Vector norms = mode_norms(shares.size() - 1, middle, data.directions().dimension());
    ((norms.array().square() >= shares.array()).all() ? high : low) = middle;
  }
  return (tip_margin * high + unseen_size) / data.k();
}

} // namespace monoscat
